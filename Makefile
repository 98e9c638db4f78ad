# `make demo` and `make test` need only Python 3.11+ and make: they build .venv themselves.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow test-cluster test-all test-docker lint install compose bench docs

demo: .venv/.installed
	$(BIN)/formicary run quickstart

test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal

test-slow: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m "slow and not cluster"

test-all: test test-slow test-cluster

# Needs root, and the Debian packages that .ci/run lists.
test-cluster: .venv/.installed-dev
	$(BIN)/pytest -q -m cluster tests/backends/cluster

# Uses the machine's Docker engine; with ENGINE=own it starts one. See docs/docker.md.
# SEALED is a command to run the tests under, such as one that takes the network away.
DOCKER_CACHE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/formicary-docker
test-docker: .venv/.installed-dev
ifeq ($(ENGINE),own)
	PYTHON=$(BIN)/python tests/backends/docker/prepare.sh "$(DOCKER_CACHE)"
	$(SEALED) tests/backends/docker/engine.sh "$(DOCKER_CACHE)" $(BIN)/pytest -q -m docker tests/backends/docker
else
	$(SEALED) $(BIN)/pytest -q -m docker tests/backends/docker
endif

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.installed-dev

# The manual as a site with search, in site/. `.venv/bin/mkdocs serve` shows it.
docs: .venv/.installed-docs
	$(BIN)/mkdocs build --strict

# Brings the stack up with a new token, runs JOB into ./results, and takes the stack down.
# `up --exit-code-from driver` would not do: it stops the job when any container exits.
compose:
	mkdir -p results
	export RAY_AUTH_TOKEN=$${RAY_AUTH_TOKEN:-$$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')} \
	  FORMICARY_USER=$$(id -u):$$(id -g); \
	trap 'docker compose down --remove-orphans' EXIT; trap 'exit 130' INT TERM; \
	docker compose build && docker compose run --rm driver

bench: .venv/.installed-dev .venv-peers/.installed
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11+ is needed")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[cec]'
	touch $@

.venv/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[docs]'
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	@# mealpy asks for an old NumPy, and runs on ours.
	$(BIN)/pip install -q --no-deps 'mealpy>=3.0.3,<4'
	touch $@ .venv/.installed .venv/.installed-docs

.venv-peers/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install -q -r benchmarks/peers.txt
	touch $@
