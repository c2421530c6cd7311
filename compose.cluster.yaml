# Three NATS servers, a leader and a standby: docker compose --file compose.cluster.yaml up --build
# On one host this only shows how it works. For real use, give each its own machine, and NATS a login and TLS.

x-nats: &nats
  image: nats:2
  restart: unless-stopped
  command: [--config, /nats.conf]
  configs: [nats.conf]

x-venue: &venue
  image: primebook
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 60s
  read_only: true
  cap_drop: [ALL]
  depends_on:
    init: { condition: service_completed_successfully }
    nats-1: { condition: service_started }
    nats-2: { condition: service_started }
    nats-3: { condition: service_started }
  environment:
    PRIMEBOOK_JOURNAL__NATS: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
  volumes:
    - venue:/venue:ro

services:
  nats-1: { <<: *nats, environment: { NAME: nats-1 }, volumes: ["nats-1:/data"] }
  nats-2: { <<: *nats, environment: { NAME: nats-2 }, volumes: ["nats-2:/data"] }
  nats-3: { <<: *nats, environment: { NAME: nats-3 }, volumes: ["nats-3:/data"] }

  # Both venues need the same secrets, so they are made once, before either starts.
  init:
    build: .
    image: primebook
    command: [sh, -c, "test -f venue.toml || primebook init /venue --host 0.0.0.0"]
    volumes:
      - venue:/venue

  venue-a:
    <<: *venue
    ports: ["127.0.0.1:9001-9005:9001-9005", "127.0.0.1:9080:9080"]
  venue-b:
    <<: *venue
    ports: ["127.0.0.1:9101-9105:9001-9005", "127.0.0.1:9180:9080"]

configs:
  nats.conf:
    content: |
      server_name: $$NAME
      jetstream { store_dir: /data, sync_interval: always }
      cluster {
        name: primebook
        port: 6222
        routes: ["nats://nats-1:6222", "nats://nats-2:6222", "nats://nats-3:6222"]
      }

volumes:
  venue:
  nats-1:
  nats-2:
  nats-3:
