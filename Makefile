PYTHON ?= python3
VENV ?= .venv
# The versions to install. With LOCK= on the command line, pip takes the newest.
LOCK ?= constraints.txt
BIN = $(VENV)/bin
INSTALL = $(BIN)/pip install --quiet $(if $(LOCK),--constraint $(LOCK))

# The tests start hundreds of processes. Each module is compiled once, when it is first used.
unexport PYTHONDONTWRITEBYTECODE
# Two test processes fill two cores, so further threads for linear algebra only get in the way.
test quick: export OPENBLAS_NUM_THREADS = 1

.PHONY: run test test-wine quick lint lock

run: $(VENV)/app-installed
	$(BIN)/valuenet app $(FLAGS)

test: $(VENV)/dev-installed
	$(BIN)/pytest -q -n 2 --dist loadgroup

test-wine:
	.ci/wine -n 2 --dist loadgroup $(FLAGS)

quick: $(VENV)/dev-installed
	$(BIN)/pytest -q -n 2 --dist loadgroup -m "not slow and not browser"

lint: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lock: | $(BIN)/pip
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --upgrade \
	  --quiet --no-annotate --custom-compile-command "make lock" --output-file constraints.txt

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/app-installed: requirements.txt pyproject.toml $(LOCK) | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

$(VENV)/dev-installed: requirements.txt pyproject.toml $(LOCK) | $(BIN)/pip
	$(INSTALL) --no-compile --editable ".[dev]"
	touch $@ $(VENV)/app-installed
