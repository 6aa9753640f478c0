PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-fast lint api

demo: .venv/installed
	$(BIN)/antfloor demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest $(ARGS)

test-fast: .venv/installed-dev
	$(BIN)/pytest -m 'not slow' $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

api: .venv/installed-dev
	$(BIN)/python -m services.contract.asyncapi docs/api

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# The versions that the tests are known to pass with.
.venv/installed-dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch .venv/installed $@
