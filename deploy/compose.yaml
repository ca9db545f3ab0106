# Grantbook and PostgreSQL on one machine. docs/deploying.md says how to make the .env file with the three secrets.
name: grantbook

services:
  grantbook:
    build: ..
    image: grantbook
    environment:
      GRANTBOOK_DATABASE: postgres://grantbook@postgres/grantbook
      PGPASSWORD: ${DATABASE_PASSWORD:?Set it in .env}
      GRANTBOOK_ADMIN_KEY: ${GRANTBOOK_ADMIN_KEY:?Set it in .env}
      GRANTBOOK_DEMO: ${GRANTBOOK_DEMO:-}
      # Exports wait here until they are downloaded.
      TMPDIR: /data
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      postgres: { condition: service_healthy }
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 1g
    # Running requests get 30 seconds to finish.
    stop_grace_period: 40s
    restart: unless-stopped

  postgres:
    image: postgres:18
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
      DATABASE_PASSWORD: ${DATABASE_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql
      - ./create-database.sql:/docker-entrypoint-initdb.d/create-database.sql:ro
    shm_size: 256m
    healthcheck:
      # While it sets itself up, it listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
      interval: 2s
      retries: 60
    restart: unless-stopped

volumes:
  database:
