# From the repository's root: docker build --file deploy/Dockerfile --tag fairhaven .
FROM python:3.11-slim-trixie AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app app
COPY connectors connectors
COPY fairhaven fairhaven
COPY fairhaven_command.py ./
COPY profiles profiles
COPY vocabulary vocabulary
RUN python -m venv /opt/fairhaven \
    && /opt/fairhaven/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-trixie
# `fairhaven backup` calls pg_dump. Debian drops old versions from its archive, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /data --shell /usr/sbin/nologin fairhaven \
    && install --directory --owner fairhaven --group fairhaven --mode 700 /data
COPY --from=build /opt/fairhaven /opt/fairhaven
ENV PATH=/opt/fairhaven/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    FAIRHAVEN_DATA=/data \
    FAIRHAVEN_HOST=0.0.0.0 \
    FAIRHAVEN_LOG_FORMAT=json
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=10m \
    CMD ["python", "-c", "import http.client as h, os, sys; c = h.HTTPConnection('127.0.0.1', int(os.getenv('FAIRHAVEN_PORT', 8080))); c.request('GET', '/api/health/ready'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["fairhaven"]
CMD ["serve"]
