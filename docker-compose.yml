# Put LOTWISE_URL, LOTWISE_SECRET_KEY and POSTGRES_PASSWORD in .env first; see docs/deployment.md.
name: lotwise

x-lotwise: &lotwise
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  # Every other setting in .env reaches the containers too.
  env_file: .env
  environment:
    LOTWISE_URL: ${LOTWISE_URL:?set the address that users open}
    LOTWISE_SECRET_KEY: ${LOTWISE_SECRET_KEY:?set 50 or more random characters}
    # The two services below, unless .env names others.
    DATABASE_URL: ${DATABASE_URL:-postgresql://lotwise:${POSTGRES_PASSWORD}@postgres:5432/lotwise}
    REDIS_URL: ${REDIS_URL:-redis://redis:6379/0}
  volumes:
    - lotwise:/data

services:
  web:
    <<: *lotwise
    command: [lotwise, serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    ports:
      - 127.0.0.1:8000:8000 # for the proxy that ends TLS
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - | # with no proxy, whatever .env says
          from urllib.request import ProxyHandler, build_opener
          build_opener(ProxyHandler({})).open("http://127.0.0.1:8000/healthz?only=database")
      interval: 10s
      timeout: 5s
      start_period: 2m

  worker:
    <<: *lotwise
    command: [lotwise, worker]
    cpu_shares: 128 # pages come first
    deploy:
      replicas: 2
    depends_on:
      web: {condition: service_healthy} # it migrates the database
    healthcheck:
      test: [CMD, lotwise, worker, --check]
      interval: 60s
      timeout: 20s
      start_period: 1m

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: lotwise
      POSTGRES_DB: lotwise
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set a password of letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, lotwise]
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing is saved: the database knows which runs are waiting.
    command: [redis-server, --port, "6379", --save, ""]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

volumes:
  lotwise:
  postgres:
