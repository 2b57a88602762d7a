# Every target first sets up .venv, which needs Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
EXAMPLE := scenarios/rhine

.PHONY: demo compare test lint bench

demo: $(VENV)/.has-product
	$(BIN)/allocator run $(EXAMPLE)/scenario.toml --out out/demo $(ARGS)

compare: $(VENV)/.has-product
	$(BIN)/allocator compare $(EXAMPLE)/scenario.toml $(sort $(wildcard $(EXAMPLE)/what-if-*.toml)) --out out/compare $(ARGS)

# The closing summary names each skipped test and why, such as those that need Chromium.
test: $(VENV)/.has-test
	$(BIN)/pytest --numprocesses logical --maxprocesses 8 --dist worksteal $(ARGS)

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.has-product
	$(BIN)/python -m benchmarks $(ARGS)

$(VENV)/.has-product: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

# Installs the extra of that name.
$(VENV)/.has-%: $(VENV)/.has-product
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
