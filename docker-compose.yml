# Postgres, Temporal on that Postgres, its UI, the dashboard, and workers: docker compose up -d --scale worker=3
# Every port is on loopback. Put POSTGRES_PASSWORD (letters and digits) and any EPIREFIT_* settings in .env.
x-epirefit: &epirefit
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    postgres: { condition: service_healthy }
    temporal: { condition: service_healthy }
  environment:
    DATABASE_URL: postgres://epirefit:${POSTGRES_PASSWORD:-epirefit}@postgres:5432/epirefit
    TEMPORAL_ADDRESS: temporal:7233
    EPIREFIT_TEMPORAL_UI_URL: http://127.0.0.1:8233
    EPIREFIT_ALLOWED_HOSTS: ${EPIREFIT_ALLOWED_HOSTS:-web}
    EPIREFIT_API_TOKEN: ${EPIREFIT_API_TOKEN:-}
    EPIREFIT_WEBHOOK_URL: ${EPIREFIT_WEBHOOK_URL:-}
    EPIREFIT_WEBHOOK_SECRET: ${EPIREFIT_WEBHOOK_SECRET:-}

services:
  postgres:
    image: postgres:16.10-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: epirefit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-epirefit}
      POSTGRES_DB: epirefit
    command: ["postgres", "-c", "max_connections=300"]
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the image's first-run server listens only on its socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "epirefit"]
      interval: 5s
      retries: 24

  temporal:
    # This image creates Temporal's two databases and the default namespace on first start.
    image: temporalio/auto-setup:1.29.7
    restart: unless-stopped
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: epirefit
      POSTGRES_PWD: ${POSTGRES_PASSWORD:-epirefit}
      TEMPORAL_VERSION_CHECK_DISABLED: "1"
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      test:
        ["CMD", "temporal", "operator", "namespace", "describe", "--namespace", "default", "--address", "temporal:7233"]
      interval: 5s
      retries: 36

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

volumes:
  postgres:
