# Each target does its own set-up. It needs Python 3.11+ (with venv and headers) and a C compiler.

PYTHON ?= python3
# Flags for the server, as in: make serve ARGS="--port 8080"
ARGS ?=

BIN := .venv/bin
C_SOURCES := $(shell find csrc benchmarks verifier -name '*.[ch]' -not -path '*/build/*')
BUILD_INPUTS := pyproject.toml setup.py csrc/build_binding.py $(C_SOURCES)
MATHEMATICS := tests/analysis tests/architecture tests/enumeration tests/problems tests/verifier

.PHONY: serve test test-c test-mathematics test-servers lint format install

serve: install
	@exec $(BIN)/trailmill serve $(ARGS)

# A worker runs its strips at a low priority, so checks that only compute would starve the servers'
# tests. They get the cores first, and the C checks overlap the installation. Every part runs,
# whichever fails.
test:
	$(MAKE) --jobs=4 --keep-going lint test-mathematics test-c; first=$$?; \
	$(MAKE) test-servers && exit $$first

test-c:
	$(MAKE) -C csrc check

test-mathematics: .venv/installed-dev
	$(BIN)/pytest --numprocesses=2 --dist=loadfile $(MATHEMATICS)

# These often wait, so three keep two cores busy. tests/conftest.py groups them.
test-servers: .venv/installed-dev
	$(BIN)/pytest --numprocesses=3 --dist=loadgroup $(MATHEMATICS:%=--ignore=%)

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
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
