# Needs SECRET_KEY and MONGO_PASSWORD in a .env file beside it. See docs/operations.md.
name: saltedhashed

x-service: &service
  build: .
  restart: unless-stopped
  env_file: .env
  environment:
    HOST: 0.0.0.0
    PORT: "3000"
    SECRET_KEY: ${SECRET_KEY:?put SECRET_KEY in .env, from openssl rand -hex 32}
    MONGODB_URL: mongodb://saltedhashed:${MONGO_PASSWORD}@mongo/saltedhashed?authSource=admin
  depends_on:
    mongo:
      condition: service_healthy
  networks: [default, database]
  read_only: true
  # `import` verifies a dump in a temporary file.
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  web:
    <<: *service
    command: [serve, --role, web]
    # For a TLS proxy on this machine.
    ports: ["127.0.0.1:3000:3000"]

  worker:
    <<: *service
    command: [serve, --role, worker]

  mongo:
    # MongoDB 8.0 does not start on every CPU or kernel. See docs/operations.md.
    image: ${MONGO_IMAGE:-mongo:8.0}
    restart: unless-stopped
    environment:
      MONGO_INITDB_ROOT_USERNAME: saltedhashed
      MONGO_INITDB_ROOT_PASSWORD: ${MONGO_PASSWORD:?put MONGO_PASSWORD in .env, from openssl rand -hex 32}
    volumes: ["mongo:/data/db"]
    networks: [database]
    healthcheck:
      # By its network name: the image's first start listens on loopback alone until the user exists.
      test: [CMD, mongosh, --quiet, --host, mongo, --eval, "db.runCommand({ ping: 1 })"]
      interval: 10s
      timeout: 10s
      start_period: 60s

networks:
  database:
    internal: true

volumes:
  mongo: {}
