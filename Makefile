PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Small arrays gain nothing from threads, and the tests already run in parallel.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: demo test lint site wheel-check lowest-check release-record validation benchmark

demo: $(VENV)/.with-nothing
	$(BIN)/forecast demo --out demo

test: $(VENV)/.with-dev
	$(ONE_THREAD) $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

site: $(VENV)/.with-dev
	rm -rf build/manual && mkdir -p build/manual
	tar -cf - README.md LICENSE docs reports data models forecast/project/*.toml forecast/inputs/listing/vocabulary \
		| tar -xf - -C build/manual
	$(BIN)/mkdocs build

wheel-check: $(VENV)/.with-dev
	bash .ci/check-wheel $(BIN)/python

lowest-check: $(VENV)/.with-dev
	bash .ci/check-wheel $(BIN)/python lowest

release-record: $(VENV)/.with-dev
	$(ONE_THREAD) $(BIN)/python -m tests.releases.record

validation: $(VENV)/.with-dev
	$(ONE_THREAD) $(BIN)/python -m reports.scripts validation

benchmark: $(VENV)/.with-benchmark
	$(ONE_THREAD) $(BIN)/python -m reports.scripts speed

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-nothing: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
