PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test test-slow lint generated bench clean

demo: .venv/demo
	$(BIN)/graphbuilder build samples/clean.txt samples/marc21.mrk -o demo/clean
	$(BIN)/graphbuilder build samples/faulty.txt -o demo/faulty
	@echo "Open demo/faulty/report.html, or run: $(BIN)/graphbuilder serve demo/clean/graph.duckdb"

test: .venv/test
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow"

test-slow: .venv/test
	$(BIN)/pytest -q -n auto --dist worksteal -m slow

lint: .venv/test .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The reference pages in docs/, and exports/. A test fails when they are stale.
generated: .venv/demo
	$(BIN)/python -m docs.generate

bench: .venv/test
	$(BIN)/python -m benchmarks.run $(ARGS)

clean:
	rm -rf .venv demo dist

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/demo: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	$(BIN)/python -m compileall -q graphbuilder
	touch $@

.venv/test .venv/lint: .venv/%: .venv/demo
	$(BIN)/pip install -q -e '.[$*]'
	touch $@
