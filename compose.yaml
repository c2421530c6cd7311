# One venue. Its secrets and its journal are in the volume: `docker compose exec venue cat venue.toml`.
services:
  venue:
    build: .
    image: primebook
    restart: unless-stopped
    stop_grace_period: 60s
    read_only: true
    cap_drop: [ALL]
    ports:
      - 127.0.0.1:9001-9005:9001-9005
      - 127.0.0.1:9080:9080
    volumes:
      - venue:/venue

volumes:
  venue:
