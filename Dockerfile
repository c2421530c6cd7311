# Any Debian-based image with Python 3.11 or later, its venv module and its headers.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
COPY . /source
RUN python3 -m venv /opt/primebook && /opt/primebook/bin/pip install --no-cache-dir /source

FROM ${BASE}
COPY --from=build /opt/primebook /opt/primebook
ENV PATH=/opt/primebook/bin:$PATH
ENTRYPOINT ["primebook"]
CMD ["demo"]
