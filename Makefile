PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: install demo test test-quick lint bench docs constraints

install: .venv/.installed

# DuckDB 1.4 is for the test that the store opens in it.
# Without bytecode, every start of Prefect's server compiles thousands of modules again.
.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --compile --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m pip install --quiet --upgrade --no-deps --target .venv/duckdb-1.4 'duckdb==1.4.5'
	$(BIN)/python -m compileall -q solarcore expectations tasks flows
	touch $@

demo: install
	@$(BIN)/solarcore demo

# One more process than two cores have: many tests wait for a server.
test: install
	$(BIN)/pytest --numprocesses 3 --dist worksteal

test-quick: install
	$(BIN)/pytest --numprocesses 2 --dist worksteal tests/unit -m 'not slow'

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform linux
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports

bench: install
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks.speed

docs: install
	$(BIN)/python -m docs.generate

constraints:
	$(BIN)/python -m pip freeze --exclude-editable --exclude solarcore > constraints.txt
