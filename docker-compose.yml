# Put POSTGRES_PASSWORD=… in .env, once, and run: docker compose up --build
# docs/deployment.md explains the settings, and how this file is tested.

x-service: &service
  build: .
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://fairtape:${POSTGRES_PASSWORD:?choose a password of letters and digits}@postgres:5432/fairtape
    KAFKA_BROKERS: kafka:9092
    FAIRTAPE_SEALED_FILES: ${FAIRTAPE_SEALED_FILES:-/var/lib/fairtape/sealed}
    FAIRTAPE_HOT_DAYS: ${FAIRTAPE_HOT_DAYS:-}
    FAIRTAPE_RETENTION_YEARS: ${FAIRTAPE_RETENTION_YEARS:-}
    FAIRTAPE_SECRET_KEY: ${FAIRTAPE_SECRET_KEY:-}
    OIDC_ISSUER: ${OIDC_ISSUER:-}
    OIDC_AUDIENCE: ${OIDC_AUDIENCE:-}
    OIDC_JWKS_URL: ${OIDC_JWKS_URL:-}
    OIDC_CLIENT_ID: ${OIDC_CLIENT_ID:-}
    OIDC_SCOPE: ${OIDC_SCOPE:-}
    OIDC_NAME_CLAIM: ${OIDC_NAME_CLAIM:-}
    OIDC_ROLE_CLAIM: ${OIDC_ROLE_CLAIM:-}
    OIDC_ROLES: ${OIDC_ROLES:-}
    OIDC_MEMBER_CLAIM: ${OIDC_MEMBER_CLAIM:-}
    OIDC_TOLERANCE_SECONDS: ${OIDC_TOLERANCE_SECONDS:-}
    KAFKA_RETENTION_DAYS: ${KAFKA_RETENTION_DAYS:-}
    LOG_LEVEL: ${LOG_LEVEL:-}
  volumes: ['sealed:/var/lib/fairtape/sealed:ro']
  depends_on:
    postgres: { condition: service_healthy }
    kafka: { condition: service_healthy }
  healthcheck: &ready
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:8080/health/ready').then((answer) => process.exit(answer.ok ? 0 : 1))"
    interval: 5s
    timeout: 5s
    retries: 5
    start_period: 60s

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, max_connections=200, -c, max_wal_size=4GB, -c, jit=off]
    environment:
      POSTGRES_USER: fairtape
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password of letters and digits}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, fairtape]
      interval: 2s
      retries: 30

  kafka:
    image: apache/kafka:4.3.1
    restart: unless-stopped
    ports: ['127.0.0.1:9094:9094']
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:9092,CONTROLLER://127.0.0.1:9093,HOST://:9094
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,HOST://127.0.0.1:9094
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT,HOST:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: 'false'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:9092']
      interval: 10s
      timeout: 20s
      retries: 12

  matching:
    <<: *service
    command: [start, --service, matching, --venue, /etc/fairtape/venue.json]
    volumes:
      [
        '${FAIRTAPE_VENUE:-./examples/venue.json}:/etc/fairtape/venue.json:ro',
        'sealed:/var/lib/fairtape/sealed:ro',
      ]

  surveillance:
    <<: *service
    command: [start, --service, surveillance]

  pricing:
    <<: *service
    command: [start, --service, pricing]

  mistrades:
    <<: *service
    command: [start, --service, mistrades]

  ledger:
    <<: *service
    command: [start, --service, ledger]
    # It seals, so it alone writes the files and has the signing key.
    volumes: ['sealed:/var/lib/fairtape/sealed', 'signing-key:/var/lib/fairtape/data']

  console:
    build: .
    restart: unless-stopped
    command: [start, --service, console]
    ports: ['127.0.0.1:8080:8080']
    environment:
      FAIRTAPE_UPSTREAMS: http://matching:8080,http://surveillance:8080,http://pricing:8080,http://mistrades:8080,http://ledger:8080
      OIDC_ISSUER: ${OIDC_ISSUER:-}
      OIDC_TOKEN_URL: ${OIDC_TOKEN_URL:-}
    healthcheck: *ready

  # GRAFANA_PASSWORD=… docker compose --profile monitoring up
  prometheus:
    image: prom/prometheus:v3.5.0
    profiles: [monitoring]
    restart: unless-stopped
    ports: ['127.0.0.1:9090:9090']
    volumes: ['./ops/prometheus:/etc/prometheus:ro', 'prometheus:/prometheus']

  grafana:
    image: grafana/grafana:12.1.0
    profiles: [monitoring]
    restart: on-failure:3
    ports: ['127.0.0.1:3000:3000']
    # Compose would ask for a required variable even with the profile off, so the container checks it.
    entrypoint:
      - sh
      - -c
      - ': "$${GF_SECURITY_ADMIN_PASSWORD:?choose a GRAFANA_PASSWORD}" && exec /run.sh'
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/fairtape/dashboards/fairtape.json
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
    volumes:
      - ./ops/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./ops/grafana/dashboards:/etc/fairtape/dashboards:ro
    depends_on: [prometheus]

volumes:
  postgres:
  sealed:
  signing-key:
  kafka:
  prometheus:
