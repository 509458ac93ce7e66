# shoal with Apache Kafka, NATS, Prometheus and Grafana, for one machine.
# Nothing here asks for a password, so every port is published on loopback only.
# See docs/operations.md.

services:
  kafka:
    image: apache/kafka:4.3.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:19093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      # Kafka tells each client where to connect, and the host needs another
      # answer than the other containers do.
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://localhost:19093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 15s
      timeout: 15s
      retries: 8

  # shoal does not create its topic on a broker that is not its own.
  topic:
    image: apache/kafka:4.3.1
    command: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --create --if-not-exists --topic edges --partitions 4
    depends_on:
      kafka:
        condition: service_healthy

  nats:
    image: nats:2.15-alpine
    restart: unless-stopped
    command: --jetstream --store_dir /data --http_port 8222
    ports:
      - 127.0.0.1:4222:4222
    volumes:
      - nats:/data
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 5s
      retries: 12

  shoal:
    build: .
    restart: unless-stopped
    environment:
      SHOAL_KAFKA: kafka:19092
      SHOAL_TOPIC: edges
      SHOAL_NATS: nats://nats:4222
      SHOAL_HTTP: 0.0.0.0:8080
      SHOAL_ALLOW_UNAUTHENTICATED: "true"
      SHOAL_DATA: /data
      SHOAL_LOG_FORMAT: json
      SHOAL_STEP: ${SHOAL_STEP:-1s}
      SHOAL_WINDOW: ${SHOAL_WINDOW:-0}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - shoal:/data
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 1m
    depends_on:
      topic:
        condition: service_completed_successfully
      nats:
        condition: service_healthy

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9090:9090
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/shoal.json
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
    depends_on: [prometheus]

volumes:
  kafka:
  nats:
  shoal:
  prometheus:
