PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# The tests start hundreds of processes. Each module is compiled once, when it is first used.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint

run: $(VENV)/app-installed
	$(BIN)/valuenet app $(FLAGS)

test: $(VENV)/dev-installed
	$(BIN)/pytest -q -n 2 --dist loadgroup

lint: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/app-installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/dev-installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/app-installed
