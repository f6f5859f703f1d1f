PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo app test quick lint bench calibration docs

demo: $(VENV)/has-base
	$(BIN)/icframe compare aircraft-repair --out out/demo

app: $(VENV)/has-app
	$(BIN)/icframe app $(STUDY)

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto

quick: $(VENV)/has-test
	$(BIN)/python -m pytest -n auto -m "not slow" tests

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(CASES)

calibration: $(VENV)/has-base
	$(BIN)/python -m benchmarks.calibration $(CASES)

docs: $(VENV)/has-docs
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/build_site.py out/site

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
