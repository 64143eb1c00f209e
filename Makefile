PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
export OMP_NUM_THREADS := 1

.PHONY: book test lint unit notebooks refresh clean

book: $(READY)  ## Execute every notebook and write _build/html
	$(BIN)/multipatch build

test: lint unit notebooks  ## Every check

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(READY)
	$(BIN)/pytest -q -n auto -m "not site"

notebooks: $(READY)
	$(BIN)/pytest -q -n auto --dist loadscope --nbval book

refresh: $(READY)  ## Store fresh outputs in the notebooks; ONLY="3-3-bounds" picks some
	$(BIN)/python -m multipatch.companion.refresh $(ONLY)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
