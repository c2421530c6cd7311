# Any Debian-based image with Python 3.11 or later, its venv module and its headers, and no compiler.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
COPY . /source
RUN python3 -m venv /opt/primebook && /opt/primebook/bin/pip install --no-cache-dir "/source[nats]"

FROM ${BASE}
COPY --from=build /opt/primebook /opt/primebook
RUN useradd --system --uid 10001 primebook && install -d -o primebook -m 700 /venue
ENV PATH=/opt/primebook/bin:$PATH PRIMEBOOK_CONFIG=/venue/venue.toml
USER 10001
WORKDIR /venue
VOLUME /venue
EXPOSE 9001 9002 9003 9004 9005 9080
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["primebook", "admin", "alive"]
# The first start writes its own secrets. `exec` lets the venue itself receive SIGTERM.
CMD ["sh", "-c", "test -f \"$PRIMEBOOK_CONFIG\" || primebook init /venue --host 0.0.0.0; exec primebook serve --config \"$PRIMEBOOK_CONFIG\" --data /venue/data"]
