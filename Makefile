PYTHON ?= python3
VENV ?= .venv
OLEANS ?= build/lean
BIN := $(VENV)/bin

.PHONY: paper test lint deep benchmark lean many-agents

paper: $(VENV)/.has-base
	$(BIN)/verified paper

test: $(VENV)/.has-test
	$(BIN)/pytest -q -n auto -rfEs

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict verified specs smt
	$(BIN)/lint-imports

deep: $(VENV)/.has-test
	$(BIN)/pytest -q -m deep
	$(BIN)/verified paper --deep

lean: many-agents $(VENV)/.has-test
	$(BIN)/pytest -q -n auto -m 'deep or not deep' tests/lean/test_export.py

many-agents:
	mkdir -p $(OLEANS)
	lean -R verified/lean -o $(OLEANS)/Definitions.olean verified/lean/Definitions.lean
	for each in Statement Sums Turns Planning Beam; do \
	  LEAN_PATH=$(OLEANS) lean -R lean -o $(OLEANS)/$$each.olean lean/$$each.lean || exit; \
	done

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
