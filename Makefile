PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: paper test lint deep benchmark

paper: $(VENV)/.has-base
	$(BIN)/verified paper

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict verified specs smt
	$(BIN)/lint-imports

deep: $(VENV)/.has-test
	$(BIN)/pytest -q -m deep
	$(BIN)/verified paper --deep

benchmark: $(VENV)/.has-benchmark
	$(BIN)/python benchmarks/compare.py
	$(BIN)/python benchmarks/rivals.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/finite.py
	$(BIN)/python benchmarks/queries.py

$(VENV)/.has-%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e '.$(if $(filter base,$*),,[$*])'
	touch $@
