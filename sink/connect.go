package sink

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/shoal/shoal/config"
)

// Connect opens a connection, to config.DefaultNATSURL if cfg has no URL. It
// fails at once if no server accepts it. After that, it reconnects for ever.
func Connect(cfg config.NATS, log *slog.Logger) (*nats.Conn, error) {
	log = cmp.Or(log, slog.Default())
	address := cmp.Or(cfg.URL, config.DefaultNATSURL)
	options := []nats.Option{
		nats.Name("shoal"),
		nats.Timeout(5 * time.Second),
		nats.PingInterval(15 * time.Second),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(500 * time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		// Whoever sends reads back after an outage, so a buffer would only hold stale messages.
		nats.ReconnectBufSize(-1),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(nc *nats.Conn) { log.Info("connected to NATS again", "address", nc.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }),
		nats.Token(cfg.Token),
		nats.UserInfo(cfg.User, cfg.Password),
	}
	if cfg.Credentials != "" {
		options = append(options, nats.UserCredentials(cfg.Credentials))
	}
	if cfg.CA != "" {
		options = append(options, nats.RootCAs(cfg.CA))
	}
	if cfg.Cert != "" {
		options = append(options, nats.ClientCert(cfg.Cert, cfg.Key))
	}
	nc, err := nats.Connect(address, options...)
	if err != nil {
		// All that comes before an @ may be secret, however malformed it is.
		return nil, fmt.Errorf("cannot connect to NATS at %s: %w", address[strings.LastIndexByte(address, '@')+1:], explainConnect(err))
	}
	return nc, nil
}

// explainConnect adds what to try. It drops the errors that quote the URL or a
// misread piece of it.
func explainConnect(err error) error {
	switch {
	case is[*url.Error](err), is[*net.AddrError](err):
		return errors.New("--nats is not a URL such as nats://host:4222; give any password with --nats-password")
	case is[*net.DNSError](err):
		return errors.New("the host name does not resolve; check --nats")
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked):
		return fmt.Errorf("%w; check --nats-creds, --nats-token, or --nats-user and --nats-password", err)
	case is[*tls.CertificateVerificationError](err):
		return fmt.Errorf("%w; name the server's authority with --nats-ca", err)
	case errors.Is(err, nats.ErrNoServers):
		return fmt.Errorf("%w; start one (\"shoal run\" and \"shoal brokers\" do), or check --nats", err)
	}
	return fmt.Errorf("%w; check --nats and the --nats-* settings", err)
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// permanent marks an error that trying again cannot cure.
type permanent struct{ error }

func (e permanent) Unwrap() error { return e.error }

func permanentf(format string, args ...any) error { return permanent{fmt.Errorf(format, args...)} }

const (
	minPause = 50 * time.Millisecond
	maxPause = 2 * time.Second
	// A trouble that lasts is logged again after this long.
	reminder = time.Minute
)

// persist calls attempt until it returns nil or a permanent error, ctx ends, or
// the connection is closed for good. The pause between attempts grows while
// they fail quickly.
func persist(ctx context.Context, nc *nats.Conn, log *slog.Logger, what string, attempt func() error) error {
	var logged time.Time
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		start := time.Now()
		err := attempt()
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case is[permanent](err):
			return err
		case nc.IsClosed():
			return nats.ErrConnectionClosed
		case time.Since(start) > maxPause:
			pause = minPause
		}
		if time.Since(logged) > reminder {
			logged = time.Now()
			log.Warn(what+" is held up; trying again", "error", err)
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
