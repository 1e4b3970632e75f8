# Postgres, Temporal on that Postgres, its UI, the dashboard, and workers: docker compose up -d --scale worker=3
# Every port is on loopback. It needs Compose 2.24 or later, and a password of letters and digits in .env:
#   (umask 077; echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" >> .env)
# Any EPIREFIT_* settings go there too, all of which reaches the workers and the dashboard.
x-epirefit: &epirefit
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    postgres: { condition: service_healthy }
    temporal-namespace: { condition: service_completed_successfully }
  env_file: [{ path: .env, required: false }]
  environment:
    DATABASE_URL: postgres://epirefit:${POSTGRES_PASSWORD:?put one in .env}@postgres:5432/epirefit
    TEMPORAL_ADDRESS: temporal:7233
    # Any account on the host can reach its port.
    EPIREFIT_TEMPORAL_UNTRUSTED: "1"
    EPIREFIT_TEMPORAL_UI_URL: ${EPIREFIT_TEMPORAL_UI_URL:-http://127.0.0.1:8233}
    EPIREFIT_ALLOWED_HOSTS: ${EPIREFIT_ALLOWED_HOSTS:-web}

services:
  postgres:
    image: postgres:16.10-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: epirefit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put one in .env}
      POSTGRES_DB: epirefit
    command: ["postgres", "-c", "max_connections=300"]
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the image's first-run server listens only on its socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "epirefit"]
      interval: 5s
      retries: 24

  # Creates Temporal's two databases, or brings them up to date. Raise its version one minor release at a time.
  temporal-schema:
    image: &temporal-tools temporalio/admin-tools:1.30.4
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: "5432"
      SQL_USER: epirefit
      SQL_PASSWORD: ${POSTGRES_PASSWORD:?put one in .env}
    entrypoint: ["sh", "-ec"]
    command:
      - |
        for pair in temporal:temporal temporal_visibility:visibility; do
          export SQL_DATABASE="$${pair%:*}"
          temporal-sql-tool create
          temporal-sql-tool setup-schema -v 0.0
          temporal-sql-tool update-schema -d "/etc/temporal/schema/postgresql/v12/$${pair#*:}/versioned"
        done

  temporal:
    image: temporalio/server:1.30.4
    restart: unless-stopped
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: epirefit
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?put one in .env}
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/dynamic.yaml
      TEMPORAL_VERSION_CHECK_DISABLED: "1"
    configs: [{ source: temporal-dynamic, target: /etc/temporal/dynamic.yaml }]
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      test: ["CMD", "nc", "-z", "127.0.0.1", "7233"]
      interval: 5s
      retries: 36

  temporal-namespace:
    image: *temporal-tools
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    entrypoint: ["sh", "-c"]
    command:
      - |
        for attempt in $$(seq 60); do
          temporal operator namespace describe --namespace default && exit 0
          temporal operator namespace create --namespace default
          sleep 2
        done
        exit 1

  temporal-ui:
    image: temporalio/ui:2.53.1
    restart: unless-stopped
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    ports: ["127.0.0.1:8233:8080"]
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8080/"]
      interval: 10s
      retries: 12

  worker:
    <<: *epirefit
    command: ["worker", "--health-port", "8601"]
    deploy:
      replicas: 2
    healthcheck:
      test: ["CMD", "node", "-e", "fetch('http://127.0.0.1:8601').then((r) => process.exit(r.ok ? 0 : 1))"]
      interval: 10s
      retries: 6

  web:
    <<: *epirefit
    command: ["serve", "--host", "0.0.0.0", "--port", "8600"]
    ports: ["127.0.0.1:8600:8600"]
    healthcheck:
      test: ["CMD", "node", "-e", "fetch('http://127.0.0.1:8600/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
      interval: 10s
      retries: 6

configs:
  temporal-dynamic: { content: "{}" }

volumes:
  postgres:
