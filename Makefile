# Each target does its own set-up. It needs Python 3.11+ (with venv and headers) and a C compiler.

PYTHON ?= python3
# Flags for the server, as in: make serve ARGS="--port 8080"
ARGS ?=

BIN := .venv/bin
C_SOURCES := $(shell find csrc benchmarks verifier -name '*.[ch]' -not -path '*/build/*')
BUILD_INPUTS := pyproject.toml setup.py csrc/build_binding.py $(C_SOURCES)
MATHEMATICS := $(addprefix tests/,analysis architecture bounds enumeration problems verifier)
PYTHON_CHECKS := lint test-mathematics test-servers
SIDE_BY_SIDE := --jobs=4 --keep-going
# A worker runs its strips at a low priority, so checks that only compute would starve them.
GIVING_WAY := nice -n 10

.PHONY: serve test test-python test-c test-mathematics test-servers lint format install

serve: install
	@exec $(BIN)/trailmill serve $(ARGS)

# Every part runs, whichever fails. The C checks overlap the installation.
test:
	$(MAKE) $(SIDE_BY_SIDE) test-c $(PYTHON_CHECKS)

test-python:
	$(MAKE) $(SIDE_BY_SIDE) $(PYTHON_CHECKS)

test-c:
	$(GIVING_WAY) $(MAKE) -C csrc check

test-mathematics: .venv/installed-dev
	$(GIVING_WAY) $(BIN)/pytest --numprocesses=2 --dist=loadfile $(MATHEMATICS)

# These often wait, and the other checks fill the gaps. tests/conftest.py groups them.
test-servers: .venv/installed-dev
	$(BIN)/pytest --numprocesses=3 --dist=loadgroup $(MATHEMATICS:%=--ignore=%)

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(GIVING_WAY) $(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/clang-format --dry-run --Werror $(C_SOURCES)

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(C_SOURCES)

install: .venv/installed

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "trailmill needs Python 3.11 or later: make PYTHON=/path/to/python3.11"; exit 1; }
	$(PYTHON) -m venv .venv

# Installing builds the kernel, so it is repeated when the C changes.
.venv/installed: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed
