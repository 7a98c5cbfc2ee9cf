PYTHON ?= python3
BIN := .venv/bin
PIP := install --quiet --disable-pip-version-check

.PHONY: demo install test test-slow lint docs bench wheel

demo: .venv/.all
	$(BIN)/uie solve cases/heat_plan
	$(BIN)/uie report heat_plan.nc

install: .venv/.installed

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow"

# By file, so that a fixture which takes long is made by one worker only.
test-slow: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadfile -m slow

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python docs/generate.py

# Builds the wheel and tries it outside the checkout. With the oldest dependencies: make wheel LOWEST=1
wheel: | $(BIN)/python
	.ci/try-wheel $(PYTHON) $(LOWEST)

# One case: make bench ONLY="campus --seeds 1"
bench: .venv/.all .venv/pypsa/.installed
	PYPSA_PYTHON=.venv/pypsa/bin/python DHNX_PYTHON=.venv/pypsa/bin/python $(BIN)/python bench/run.py $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "uie needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip $(PIP) --no-compile -e .
	@touch $@

.venv/.dev .venv/.all: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip $(PIP) -e '.[$*]'
	@touch $@ .venv/.installed

.venv/pypsa/.installed: pyproject.toml | $(BIN)/python
	$(PYTHON) -m venv .venv/pypsa
	.venv/pypsa/bin/pip $(PIP) -e '.[bench]'
	@touch $@
