PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-install test-cluster crash-test fuzz lint bench

demo: .venv/installed
	$(BIN)/zakros demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --dist loadfile $(ARGS)

test-install: .venv/installed-dev
	$(BIN)/pytest -q tests/install $(ARGS)

# As typed, so that the shell expands $ZAKROS_OPENSEARCH_URL in CMD and make does not.
test-cluster: override export CMD := $(value CMD)
test-cluster: .venv/installed-dev
	$(BIN)/python -m tests.cluster $(ARGS)

crash-test: .venv/installed-dev
	$(BIN)/python -m tests.durability $(ARGS)

fuzz: .venv/installed-dev
	$(BIN)/pip install -q -c constraints.txt -e '.[fuzz]'
	$(BIN)/python -m tests.fuzz $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(FILE) $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install -q -c constraints.txt -e '.[dev]'
	touch $@ .venv/installed
