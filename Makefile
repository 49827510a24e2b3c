PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint bench tools

# Pass more flags to `fairhaven serve` with ARGS="--port 9000".
run: $(VENV)/.run
	$(BIN)/fairhaven serve --demo $(ARGS)

# One process more than there are cores, since the tests often wait for a server.
test: $(VENV)/.develop
	$(BIN)/python -m pytest --numprocesses $$(($$(getconf _NPROCESSORS_ONLN) + 1)) --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/.develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Where fdpneo cannot be installed, the benchmark says so and takes other peers.
bench: $(VENV)/.develop
	-UV=$(BIN)/uv .ci/install-tools peers
	$(BIN)/python -m benchmarks $(ARGS)

# Other people's clients and servers that the tests use as judges, each in an environment of its own.
tools: $(VENV)/.develop
	UV=$(BIN)/uv .ci/install-tools

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Fairhaven needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Fairhaven into $(VENV); the first time takes a minute."
	$(INSTALL) .
	@touch $@

$(VENV)/.develop: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[test,lint]'
	@touch $@ $(VENV)/.run
