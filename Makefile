PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
QUICK := $(patsubst %,tests/test_%.py,worked_example equations methods history nnls schema)

NEWEST ?= /var/tmp/dasy-newest

.PHONY: demo test test-quick test-all test-newest lint lint-python lint-sql setup

demo: setup
	$(BIN)/dasy demo

test: lint
	$(PYTEST)

test-quick: setup
	$(PYTEST) -m "not slow" $(QUICK)

test-all: test

test-newest: setup
	scripts/install-newest-postgis $(NEWEST)
	DASY_PG_BIN=$(NEWEST)/bin $(PYTEST)

lint: setup
	$(MAKE) --no-print-directory --jobs 2 lint-python lint-sql

lint-python:
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

lint-sql:
	$(BIN)/python scripts/lint_sql.py

setup: .venv/installed
	@scripts/install-postgis $(BIN)/python

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@
