PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-fast test-lowest lint api

demo: .venv/installed
	$(BIN)/antfloor demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest $(ARGS)

test-fast: .venv/installed-dev
	$(BIN)/pytest -m 'not slow' $(ARGS)

# The oldest version of each dependency that pyproject.toml admits.
LOWEST := .venv/lowest
test-lowest: .venv/installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --only-binary :all: \
		--no-deps --output-file $(LOWEST)/lowest.txt pyproject.toml > /dev/null
	$(BIN)/uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/lowest.txt --editable '.[dev]'
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The parts of the manual that are made from the code: docs/api and docs/reference.
api: .venv/installed-dev
	$(BIN)/python -m services.contract.asyncapi docs/api
	$(BIN)/python -m docs.reference.generate

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# The versions that the tests are known to pass with.
.venv/installed-dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch .venv/installed $@
