# `make demo` and `make test` need only Python 3.11+ and make: they build .venv themselves.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-cluster test-all lint install image-env compose bench

demo: .venv/.installed
	$(BIN)/formicary run quickstart

test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal

test-slow: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "slow and not cluster"

test-all: test test-slow test-cluster

# Needs root, and the Debian packages that .ci/run lists.
test-cluster: .venv/.installed-dev .venv-image/.installed
	$(BIN)/pytest -q -m cluster tests/backends/cluster

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.installed-dev

image-env: .venv-image/.installed

# Brings the stack up with a new token, runs JOB into ./results, and takes the stack down.
compose:
	mkdir -p results
	export RAY_AUTH_TOKEN=$${RAY_AUTH_TOKEN:-$$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')} \
	  FORMICARY_USER=$$(id -u):$$(id -g); \
	docker compose up --build --exit-code-from driver; status=$$?; docker compose down; exit $$status

bench: .venv/.installed-dev .venv-peers/.installed
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11+ is needed")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[cec]'
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	@# mealpy asks for an old NumPy, and runs on ours.
	$(BIN)/pip install -q --no-deps 'mealpy>=3.0.3,<4'
	touch $@ .venv/.installed

# The Dockerfile's own COPY and install steps, in a clean environment, for the Compose tests.
.venv-image/.installed: Dockerfile pyproject.toml $(shell find algorithms functions runner jobs -type f -not -name '*.pyc')
	test -d .venv-image || $(PYTHON) -m venv .venv-image
	$(PYTHON) tests/backends/cluster/dockerfile.py .venv-image
	touch $@

.venv-peers/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install -q -r benchmarks/peers.txt
	touch $@
