# `make compose` runs the quickstart on this stack, into ./results. See docs/docker.md.
x-node: &node
  build: .
  init: true
  shm_size: 1gb # Ray's object store lives in /dev/shm
  environment: &environment
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set it to a long random secret, or use make compose}

services:
  head:
    <<: *node
    command: >-
      ray start --head --port=6379 --dashboard-host=0.0.0.0 --num-cpus=0
      --object-store-memory=500000000 --disable-usage-stats --block
    ports:
      - 127.0.0.1:8265:8265
    healthcheck:
      test: ["CMD", "ray", "health-check", "--address=head:6379"]
      interval: 5s
      timeout: 20s
      retries: 24

  worker:
    <<: *node
    command: >-
      ray start --address=head:6379 --num-cpus=${WORKER_CPUS:-1}
      --object-store-memory=500000000 --block
    deploy:
      replicas: ${WORKERS:-2}
    restart: on-failure
    depends_on:
      head:
        condition: service_healthy
    healthcheck:
      test: ["CMD", "pgrep", "-x", "raylet"]
      interval: 5s
      timeout: 5s
      retries: 24

  driver:
    <<: *node
    user: ${FORMICARY_USER:-1000:1000} # the owner of ./results
    environment:
      <<: *environment
      HOME: /tmp
    working_dir: /work
    volumes:
      - ${JOB_DIR:-./examples}:/work/jobs:ro
      - ./results:/work/results
    # A Ray driver must sit on a node, so this container joins as one that takes no work.
    # On a busy machine a node can time out as it starts, so it tries three times.
    command:
      - sh
      - -c
      - >-
        for attempt in 1 2 3; do
        ray start --address=head:6379 --num-cpus=0 --object-store-memory=500000000 >/dev/null
        && exec formicary run "$$0" --address head:6379;
        tail -n 20 /tmp/ray/session_latest/logs/raylet.err >&2;
        done; exit 2
      - ${JOB:-quickstart}
    depends_on:
      head:
        condition: service_healthy
      worker:
        condition: service_healthy
