PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/ready
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
export OMP_NUM_THREADS := 1

.NOTPARALLEL:
.PHONY: book site test test-release lint test-unit test-notebooks test-site test-lab test-install refresh lab bench pins clean

book: $(READY)  ## Execute every notebook and write _build/html
	$(BIN)/multipatch build

site: $(READY)  ## The same with Italy and Denver real, in _build/site/html; downloads 18 files (6 MB) once
	$(BIN)/multipatch build --real-data --output _build/site

test: lint test-unit test-notebooks

test-release: test-site test-lab test-install  ## What only guards a release
	$(PYTEST) -m release

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-unit: $(READY)
	$(PYTEST) -m "not (notebooks or release or site or install or lab)"

test-notebooks: $(READY)
	$(PYTEST) --dist loadscope --nbval book
	$(PYTEST) -m notebooks

test-site: book
	$(PYTEST) -m site

test-lab: $(READY)-lab
	$(PYTEST) -m lab

test-install: book  ## Build the book again from a wheel in a new environment; needs the network
	$(PYTEST) -m install

refresh: $(READY)  ## Store fresh outputs in the notebooks; ONLY="3-3-bounds" picks some
	$(BIN)/multipatch refresh $(ONLY)

lab: $(READY)-lab  ## Open a working copy of the notebooks, in workbook/, in JupyterLab
	$(BIN)/multipatch lab

bench: $(READY)-bench  ## The figures of docs/performance.md; ONLY="grid scale" picks some
	$(BIN)/python -m benchmarks $(ONLY)

pins:  ## Pin the packages anew; needs uv
	$(COMPILE) pyproject.toml --extra book --extra dask --extra test -o requirements.txt
	$(COMPILE) pyproject.toml --extra lab -c requirements.txt -o requirements-lab.txt
	$(COMPILE) pyproject.toml --extra otter -c requirements.txt -o requirements-otter.txt
	$(COMPILE) pyproject.toml --extra bench -c requirements.txt -o requirements-bench.txt

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

$(READY)-%: requirements-%.txt $(READY)
	$(BIN)/python -m pip install --quiet -r $<
	touch $@
