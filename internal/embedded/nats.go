package embedded

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// NATS is a running server with JetStream.
type NATS struct {
	server  *server.Server
	release func()
}

// StartNATS returns once the server takes connections.
func StartNATS(o Options) (*NATS, error) {
	// The server takes no listener, so this one only tests the address.
	listener, err := o.listen("--nats-listen", o.NATSListen)
	if err != nil {
		return nil, err
	}
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	_ = listener.Close()
	settings := &server.Options{
		Host: host, Port: server.RANDOM_PORT,
		Username: o.User, Password: o.Password,
		JetStream: true, NoSigs: true,
	}
	if _, asked, _ := net.SplitHostPort(o.NATSListen); asked != "0" {
		settings.Port, _ = strconv.Atoi(port)
	}

	n := &NATS{}
	if o.Dir == "" {
		settings.StoreDir, err = os.MkdirTemp("", "shoal-nats-")
		n.release = func() { _ = os.RemoveAll(settings.StoreDir) }
	} else {
		settings.StoreDir = filepath.Join(o.Dir, "nats")
		n.release, err = claim(settings.StoreDir)
	}
	if err != nil {
		return nil, err
	}
	if err := n.start(settings, o.log()); err != nil {
		n.release()
		return nil, fmt.Errorf("start the embedded NATS: %w", err)
	}
	return n, nil
}

func (n *NATS) start(settings *server.Options, log *slog.Logger) (err error) {
	if n.server, err = server.NewServer(settings); err != nil {
		return err
	}
	fatal := make(chan error, 1)
	n.server.SetLogger(natsLog{log, fatal}, false, false)
	// Start returns once the streams are recovered and the port is open, and
	// reports failure only to its logger.
	n.server.Start()
	select {
	case err = <-fatal:
	default:
		if !n.server.ReadyForConnections(time.Minute) {
			err = errors.New("not ready after a minute")
		}
	}
	if err != nil {
		n.server.Shutdown()
	}
	return err
}

// URL returns where this machine reaches the server. It holds no credentials.
func (n *NATS) URL() string { return "nats://" + dialable(n.server.Addr()) }

// Close stops the server.
func (n *NATS) Close() {
	n.server.Shutdown()
	n.server.WaitForShutdown()
	n.release()
}

type natsLog struct {
	log   *slog.Logger
	fatal chan<- error
}

func (natsLog) Tracef(string, ...any)  {}
func (natsLog) Debugf(string, ...any)  {}
func (natsLog) Noticef(string, ...any) {}

func (l natsLog) Warnf(format string, args ...any) {
	l.log.Debug("embedded NATS: " + fmt.Sprintf(format, args...))
}

func (l natsLog) Errorf(format string, args ...any) {
	l.log.Warn("embedded NATS: " + fmt.Sprintf(format, args...))
}

func (l natsLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
