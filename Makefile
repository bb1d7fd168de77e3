PYTHON ?= python3
BIN := .venv/bin
JOBS ?= 2

.PHONY: bench test lint reports

bench: .venv/with-truegap
	$(BIN)/truegap bench --jobs $(JOBS)

test: .venv/with-dev
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright compare models ga
	$(BIN)/python scripts/check_imports.py

reports: .venv/with-truegap
	$(BIN)/truegap bench galvao100 orlib --jobs $(JOBS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/with-truegap: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
