PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.txt
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
# These start whole registries, in processes of their own.
SYSTEM_TESTS := tests/browser tests/system

# Otherwise every process that a test starts compiles the whole project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test systest faults bench lint messages

# Options go in ARGS: make demo ARGS="--port 9000 --rates DIR"
demo serve: .venv/.product
	@exec $(BIN)/lastro $@ $(ARGS)

test: .venv/.test
	$(PYTEST) $(addprefix --ignore=,$(SYSTEM_TESTS)) $(ARGS)

systest: .venv/.test
	$(PYTEST) $(SYSTEM_TESTS) $(ARGS)

faults: .venv/.test
	$(BIN)/python -m tests.faults $(ARGS)

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py translations --check

# After a change to any text that users read. Needs GNU gettext.
messages: .venv/.lint
	$(BIN)/python manage.py translations

.venv/.product: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Lastro needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) hatchling editables
	$(PIP) --no-build-isolation --editable .
	@touch $@

.venv/.test .venv/.lint .venv/.bench: .venv/.%: .venv/.product
	$(PIP) --no-build-isolation --editable '.[$*]'
	@touch $@
