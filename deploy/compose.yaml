# The hub and a worker over PostgreSQL, S3 (SeaweedFS) and a SPARQL store (Oxigraph). See docs/deployment.md.
name: fairhaven

x-hub: &hub
  image: fairhaven
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 1m
  volumes: ["hub:/data"]
  networks: [default, stores]

x-settings: &settings
  FAIRHAVEN_PUBLIC_URL: ${PUBLIC_URL:-http://127.0.0.1:8080}
  FAIRHAVEN_DATABASE_URL: postgresql://fairhaven@database/fairhaven
  PGPASSWORD: ${DATABASE_PASSWORD:?Set DATABASE_PASSWORD in deploy/.env}
  FAIRHAVEN_SECRET_KEY: ${SECRET_KEY:-}
  FAIRHAVEN_FORMER_SECRET_KEYS: ${FORMER_SECRET_KEYS:-}
  FAIRHAVEN_BLOB_URL: s3://fairhaven/blobs
  FAIRHAVEN_VAULT_URL: s3://fairhaven/vault
  FAIRHAVEN_SPARQL_URL: http://sparql:7878/query
  AWS_ENDPOINT: http://s3:8333
  AWS_ALLOW_HTTP: "true"
  AWS_REGION: us-east-1
  AWS_ACCESS_KEY_ID: fairhaven
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET:?Set S3_SECRET in deploy/.env}

services:
  serve:
    <<: *hub
    environment:
      <<: *settings
      FAIRHAVEN_ADMIN_PASSWORD: ${ADMIN_PASSWORD:?Set ADMIN_PASSWORD in deploy/.env}
      FAIRHAVEN_METRICS_TOKEN: ${METRICS_TOKEN:-}
      FAIRHAVEN_TRUSTED_PROXIES: ${TRUSTED_PROXIES:-}
      FAIRHAVEN_WORKERS: ${WORKERS:-2}
      FAIRHAVEN_JOB_THREADS: "0"
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      database: {condition: service_healthy}
      s3: {condition: service_healthy}
      sparql: {condition: service_started}

  worker:
    <<: *hub
    command: [worker]
    environment: *settings
    healthcheck: {disable: true}
    depends_on:
      serve: {condition: service_healthy}

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: fairhaven
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?Set DATABASE_PASSWORD in deploy/.env}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=fairhaven]
      interval: 5s
      start_period: 1m
    shm_size: 256m
    restart: unless-stopped
    volumes: ["database:/var/lib/postgresql/data"]
    networks: [stores]

  s3:
    image: chrislusf/seaweedfs:4.48
    command: [mini, -dir=/data, -bucket=fairhaven, -master.telemetry=false, -admin.ui=false, -webdav=false]
    environment:
      AWS_ACCESS_KEY_ID: fairhaven
      AWS_SECRET_ACCESS_KEY: ${S3_SECRET:?Set S3_SECRET in deploy/.env}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://s3:8333/healthz"]
      interval: 5s
      start_period: 1m
    restart: unless-stopped
    volumes: ["s3:/data"]
    networks: [stores]

  sparql:
    image: oxigraph/oxigraph:0.5.13
    command: [serve, --location, /data, --bind, "0.0.0.0:7878", --timeout-s, "600"]
    restart: unless-stopped
    volumes: ["sparql:/data"]
    networks: [stores]

networks:
  # The SPARQL store has no sign-in and holds all metadata, so nothing but the hub may reach it.
  stores: {internal: true}

volumes:
  hub:
  database:
  s3:
  sparql:
