package broker

import (
	"context"
	"errors"
	"net"
	"time"
)

const dialTimeout = 3 * time.Second

var errNotKafka = errors.New("what answers there does not speak Kafka's protocol")

// dialPlain opens a connection that fails if its first answer cannot be Kafka's.
// kafka-go would read the greeting of another kind of server as lengths, and
// allocate gigabytes for them. Over TLS the handshake has ruled that out.
func dialPlain(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return &checkedConn{Conn: conn}, nil
}

type checkedConn struct {
	net.Conn
	checked, foreign bool
}

// Read looks at the top byte of the first answer's size. That answer is a short
// list of versions, so the byte is zero.
func (c *checkedConn) Read(p []byte) (int, error) {
	if c.foreign {
		return 0, errNotKafka // kafka-go reads on after an error
	}
	n, err := c.Conn.Read(p)
	if n > 0 && !c.checked {
		if c.checked, c.foreign = true, p[0] != 0; c.foreign {
			return 0, errNotKafka
		}
	}
	return n, err
}
