package broker

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"

	"github.com/shoal/shoal/config"
)

func newTransport(k config.Kafka) (*kafka.Transport, error) {
	encryption, err := tlsConfig(k)
	if err != nil {
		return nil, err
	}
	login, err := mechanism(k)
	if err != nil {
		return nil, err
	}
	return &kafka.Transport{
		ClientID: clientID, TLS: encryption, SASL: login,
		// The Transport's cache serves only to find a broker's address by its id.
		// Leaders come from Describe, which always asks.
		MetadataTTL: 3 * time.Second, MetadataTopics: []string{k.Topic},
	}, nil
}

func usesTLS(k config.Kafka) bool { return k.TLS || k.CA != "" || k.Cert != "" }

func tlsConfig(k config.Kafka) (*tls.Config, error) {
	if !usesTLS(k) {
		return nil, nil //nolint:nilnil // To kafka-go, nil means plain text.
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

func mechanism(k config.Kafka) (sasl.Mechanism, error) {
	if k.User == "" {
		return nil, nil //nolint:nilnil // To kafka-go, nil means no login.
	}
	algorithm := scram.SHA512
	switch strings.ToLower(k.SASL) {
	case "plain":
		return plain.Mechanism{Username: k.User, Password: k.Password}, nil
	case "scram-sha-256":
		algorithm = scram.SHA256
	}
	m, err := scram.Mechanism(algorithm, k.User, k.Password)
	if err != nil {
		// The library's error quotes the password.
		return nil, errors.New("--kafka-user or --kafka-password has a character that SCRAM does not allow")
	}
	return m, nil
}
