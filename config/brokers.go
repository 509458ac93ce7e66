package config

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"
)

// Brokers says where the embedded Kafka and NATS listen, and who may connect.
type Brokers struct {
	// KafkaListen and NATSListen are host:port addresses. Port 0 is any free one.
	KafkaListen, NATSListen string
	// Advertise is the host at which Kafka tells clients to find it. Empty means
	// the host that it listens on, or the machine's name if it listens on all.
	Advertise string
	// User and Password, if set, are required of the clients of both brokers.
	User, Password string
}

// DefaultBrokers returns the settings that apply when none is given.
func DefaultBrokers() Brokers {
	return Brokers{KafkaListen: LocalKafka, NATSListen: "127.0.0.1:4222"}
}

// Flags binds the settings.
func (b *Brokers) Flags(fs *pflag.FlagSet) {
	fs.StringVar(&b.KafkaListen, "kafka-listen", b.KafkaListen, "`HOST:PORT` of the embedded Kafka")
	fs.StringVar(&b.NATSListen, "nats-listen", b.NATSListen, "`HOST:PORT` of the embedded NATS")
	fs.StringVar(&b.Advertise, "kafka-advertise", b.Advertise, "`HOST` at which clients reach the embedded Kafka (default: where it listens)")
	fs.StringVar(&b.User, "broker-user", b.User, "user name that the embedded brokers require")
	fs.StringVar(&b.Password, "broker-password", b.Password, "password that the embedded brokers require; prefer SHOAL_BROKER_PASSWORD")
}

// Validate reports the first setting that is out of range.
func (b Brokers) Validate() error {
	switch {
	case !isHostPort(b.KafkaListen):
		return fmt.Errorf("--kafka-listen %q: want HOST:PORT", b.KafkaListen)
	case !isHostPort(b.NATSListen):
		return fmt.Errorf("--nats-listen %q: want HOST:PORT", b.NATSListen)
	case (b.User == "") != (b.Password == ""):
		return errors.New("--broker-user and --broker-password go together")
	}
	return nil
}
