PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint golden

demo: .venv/with-runtime
	$(BIN)/faultcast run --demo

test: .venv/with-test
	$(BIN)/pytest --numprocesses auto --dist worksteal

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

# Rewrites the generated files that tests compare against.
golden: .venv/with-test
	UPDATE_GOLDEN=1 $(BIN)/pytest -k golden

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "faultcast needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/with-runtime: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
