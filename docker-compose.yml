# Set POSTGRES_PASSWORD and TAILQUOTE_ADMIN_KEY first; see docs/deployment.md.
x-tailquote: &tailquote
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on:
    database:
      condition: service_healthy

x-database: &database
  TAILQUOTE_DATABASE_URL: postgresql://tailquote@database:5432/tailquote
  # Apart from the URL, so that it may hold any character.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: tailquote
      POSTGRES_DB: tailquote
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tailquote]
      interval: 2s
      retries: 30

  api:
    <<: *tailquote
    command: [serve, --host, 0.0.0.0, --port, "8000", --no-worker]
    environment:
      <<: *database
      TAILQUOTE_ADMIN_KEY: ${TAILQUOTE_ADMIN_KEY:?set TAILQUOTE_ADMIN_KEY}
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen("http://127.0.0.1:8000/readyz")
      interval: 10s

  worker:
    <<: *tailquote
    command: [worker]
    environment: *database
    deploy:
      replicas: 2

volumes:
  database:
