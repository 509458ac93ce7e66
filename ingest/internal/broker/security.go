package broker

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	awsconfig "github.com/aws/aws-sdk-go-v2/config"
	kafkasasl "github.com/segmentio/kafka-go/sasl"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/aws"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/shoal/shoal/config"
)

const credentialsTimeout = 10 * time.Second

var errCredentials = errors.New("no credentials")

func tlsConfig(k config.Kafka) (*tls.Config, error) {
	if !k.TLS && k.CA == "" && k.Cert == "" && !strings.EqualFold(k.SASL, "aws-msk-iam") {
		return nil, nil // To both libraries, nil means plain text.
	}
	c := &tls.Config{MinVersion: tls.VersionTLS12}
	if k.CA != "" {
		pem, err := os.ReadFile(k.CA)
		if err != nil {
			return nil, fmt.Errorf("--kafka-ca: %w", err)
		}
		c.RootCAs = x509.NewCertPool()
		if !c.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--kafka-ca: %s holds no PEM certificate", k.CA)
		}
	}
	if k.Cert != "" {
		pair, err := tls.LoadX509KeyPair(k.Cert, k.Key)
		if err != nil {
			return nil, fmt.Errorf("--kafka-cert and --kafka-key: %w", err)
		}
		c.Certificates = []tls.Certificate{pair}
	}
	return c, nil
}

// login is a SASL mechanism for both libraries.
type login struct {
	sasl.Mechanism
	flags  string  // to check when it fails
	tokens *tokens // nil unless they come from an endpoint
	// Some brokers answer a wrong password by hanging up, which would look like
	// any lost connection if it were not known that they had asked for it.
	started atomic.Bool
}

func newLogin(ctx context.Context, k config.Kafka) (*login, error) {
	l := &login{flags: "--kafka-user, --kafka-password and --kafka-sasl"}
	switch name := strings.ToLower(k.SASL); {
	case name == "aws-msk-iam":
		chain, err := awsconfig.LoadDefaultConfig(ctx)
		if err != nil {
			return nil, fmt.Errorf("--kafka-sasl aws-msk-iam: %w", err)
		}
		l.flags = "the AWS credentials, their policy, and AWS_REGION"
		l.Mechanism = aws.ManagedStreamingIAM(func(ctx context.Context) (aws.Auth, error) {
			found, err := chain.Credentials.Retrieve(ctx)
			return aws.Auth{AccessKey: found.AccessKeyID, SecretKey: found.SecretAccessKey, SessionToken: found.SessionToken, UserAgent: clientID}, err
		})
	case name == "oauthbearer":
		l.flags = "--kafka-token-file, or --kafka-token-url with --kafka-user, --kafka-password and --kafka-scope"
		token, extensions := l.bearer(k), map[string]string{}
		for _, pair := range k.Extensions {
			key, value, _ := strings.Cut(pair, "=")
			extensions[key] = value
		}
		l.Mechanism = oauth.Oauth(func(ctx context.Context) (oauth.Auth, error) {
			found, err := token(ctx)
			return oauth.Auth{Token: found, Extensions: extensions}, err
		})
	case k.User == "":
		return nil, nil
	case name == "plain":
		l.Mechanism = plain.Auth{User: k.User, Pass: k.Password}.AsMechanism()
	case name == "scram-sha-256":
		l.Mechanism = scram.Auth{User: k.User, Pass: k.Password}.AsSha256Mechanism()
	default:
		l.Mechanism = scram.Auth{User: k.User, Pass: k.Password}.AsSha512Mechanism()
	}
	return l, nil
}

// bearer returns what gives the present bearer token.
func (l *login) bearer(k config.Kafka) func(context.Context) (string, error) {
	if k.TokenFile != "" {
		return func(context.Context) (string, error) {
			text, err := os.ReadFile(k.TokenFile)
			return strings.TrimSpace(string(text)), err
		}
	}
	l.tokens = &tokens{grant: clientcredentials.Config{ClientID: k.User, ClientSecret: k.Password, TokenURL: k.TokenURL, Scopes: k.Scopes}}
	return l.tokens.get
}

// OnBrokerConnect is how kgo tells the outcome of a login. A connection whose
// login could not be renewed is closed, so that failure shows in the next one.
func (l *login) OnBrokerConnect(_ kgo.BrokerMetadata, _ time.Duration, conn net.Conn, err error) {
	if conn != nil {
		l.tried(err)
	}
}

// tried takes the outcome of a login. l may be nil.
func (l *login) tried(err error) {
	if l != nil && l.tokens != nil {
		l.tokens.tried(err)
	}
}

// Authenticate begins a login for kgo.
func (l *login) Authenticate(ctx context.Context, address string) (sasl.Session, []byte, error) {
	ctx, cancel := context.WithTimeout(ctx, credentialsTimeout)
	defer cancel()
	l.started.Store(true)
	session, first, err := l.Mechanism.Authenticate(ctx, address)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", errCredentials, err)
	}
	return session, first, nil
}

// Start begins a login for kafka-go.
func (l *login) Start(ctx context.Context) (kafkasasl.StateMachine, []byte, error) {
	at := kafkasasl.MetadataFromContext(ctx)
	session, first, err := l.Authenticate(ctx, net.JoinHostPort(at.Host, strconv.Itoa(at.Port)))
	return kafkaSession{session}, first, err
}

type kafkaSession struct{ sasl.Session }

func (s kafkaSession) Next(_ context.Context, challenge []byte) (bool, []byte, error) {
	return s.Challenge(challenge)
}
