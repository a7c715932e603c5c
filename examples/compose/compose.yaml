# Selfsame on PostgreSQL, for a proxy with TLS on this host. docs/install.md says what goes in .env.
name: selfsame

services:
  selfsame:
    build: ../..
    restart: unless-stopped
    depends_on:
      postgres:
        condition: service_healthy
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      SELFSAME_PUBLIC_URL: ${PUBLIC_URL:?}
      SELFSAME_SECRET: ${SECRET:?}
      SELFSAME_MAIL_SMTP_URL: ${SMTP_URL:?}
      SELFSAME_MAIL_FROM: ${MAIL_FROM:?}
      SELFSAME_DATABASE_URL: postgres://selfsame:${POSTGRES_PASSWORD:?}@postgres/selfsame?sslmode=disable
      # A proxy on the host arrives from the network's gateway.
      SELFSAME_TRUSTED_PROXIES: 172.29.80.1
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Shutdown may take 25 seconds.
    stop_grace_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: selfsame
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=selfsame]
      interval: 2s
      retries: 30

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.80.0/24
          gateway: 172.29.80.1

volumes:
  postgres:
