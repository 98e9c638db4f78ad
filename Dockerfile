FROM python:3.11-slim

# KubeRay's probes call wget, and `ray start` looks for processes with ps.
RUN apt-get update && apt-get install -y --no-install-recommends procps wget && rm -rf /var/lib/apt/lists/*
# Without this file, Ray's head asks cloud metadata servers who hosts it.
RUN useradd --create-home --uid 1000 formicary && echo '{}' > /home/formicary/ray_bootstrap_config.yaml

WORKDIR /src
COPY pyproject.toml README.md ./
COPY formicary formicary
COPY algorithms algorithms
COPY functions functions
COPY runner runner
COPY jobs jobs
RUN pip install --no-cache-dir ".[cec,bbob]"

ENV RAY_USAGE_STATS_ENABLED=0
USER 1000
WORKDIR /home/formicary
CMD ["formicary", "--help"]
