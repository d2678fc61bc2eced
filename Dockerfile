FROM python:3.11-trixie AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/trailmill && /opt/trailmill/bin/pip install --no-cache-dir .

FROM python:3.11-slim-trixie
RUN useradd --create-home --uid 10001 trailmill && install -d -m 700 -o trailmill /data /scratch
COPY --from=build /opt/trailmill /opt/trailmill
ENV PATH=/opt/trailmill/bin:$PATH TRAILMILL_DATA_DIR=/data
USER 10001
WORKDIR /home/trailmill
VOLUME /data
EXPOSE 8000
# The empty ProxyHandler ignores http_proxy, which Docker may set in every container.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=4)"]
ENTRYPOINT ["trailmill"]
CMD ["serve", "--host", "0.0.0.0", "--require-token"]
