# docker compose up --detach --scale worker=2
# docker compose exec api trailmill token create NAME --admin
#
# Every caller needs a token, the API is published on loopback only, and Redis not at all.
# To let the lab in, set TRAILMILL_PUBLISH=0.0.0.0:8000.
name: trailmill

x-trailmill: &trailmill
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: &environment
    TRAILMILL_REDIS_URL: redis://redis:6379/0
    TRAILMILL_MEMORY: ${TRAILMILL_MEMORY:-}
    TRAILMILL_THREADS: ${TRAILMILL_THREADS:-}
  depends_on:
    redis:
      condition: service_healthy

services:
  redis:
    image: redis:7.4-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --save, ""]
    restart: unless-stopped
    networks: [store]
    volumes:
      - store:/data
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 60s

  api:
    <<: *trailmill
    command: [api, --host, 0.0.0.0, --require-token]
    networks: [default, store]
    ports:
      - ${TRAILMILL_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      # The empty ProxyHandler ignores http_proxy, which Docker may set in every container.
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/readyz', timeout=4)
      interval: 10s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *trailmill
    command: [worker]
    stop_grace_period: 30m  # It saves its strips before it stops.
    environment:
      <<: *environment
      TRAILMILL_SCRATCH: /scratch
      TRAILMILL_CHECKPOINT_SECONDS: ${TRAILMILL_CHECKPOINT_SECONDS:-}
    networks: [store]
    # The workers share it, so any of them resumes another's strip.
    volumes:
      - scratch:/scratch
    healthcheck:
      test: [CMD, trailmill, worker, --check]
      interval: 30s
      timeout: 10s
      start_period: 30s

networks:
  store:
    internal: true

volumes:
  store:
  scratch:
