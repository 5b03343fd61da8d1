PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# Files run in the order of their paths, which puts the slow ones first and leaves no core idle.
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-all serve lint bench peers openapi constraints

demo: $(INSTALLED)
	$(BIN)/tailquote demo

test: $(INSTALLED)
	$(PYTEST) -m "not thorough"

test-all: $(INSTALLED)
	$(PYTEST)

serve: $(INSTALLED)
	$(BIN)/tailquote serve

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(INSTALLED) peers
	$(BIN)/python -m benchmarks $(TOPICS)

# Other libraries, to measure against. One that will not install is reported as not measured.
peers:
	test -d .venv-bench || $(PYTHON) -m venv .venv-bench
	for list in benchmarks/peers/*.txt; do .venv-bench/bin/pip install -q -r $$list || true; done

openapi: $(INSTALLED)
	$(BIN)/python -m tests.support.openapi
	$(BIN)/python -m tests.support.warnings_page

constraints: $(INSTALLED)
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Tailquote needs Python 3.11 or later: run make with PYTHON=python3.11")'
	test -d .venv || $(PYTHON) -m venv .venv
	@echo "Installing into .venv, which takes about a minute."
	$(BIN)/pip install -q -c constraints.txt -e '.[examples,dev]'
	touch $@
