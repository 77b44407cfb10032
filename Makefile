PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
EXAMPLE := --no-deps --no-build-isolation ./examples/fracrel-pipe

.PHONY: demo test lint docs tools

demo: $(VENV)/.product
	$(BIN)/fracrel run cases/through-crack.toml

test: $(VENV)/.tools
	@# Where Python may not write bytecode, each process that a test starts would compile anew.
	$(BIN)/python -m compileall -q fracrel adapters
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict fracrel adapters
	$(BIN)/lint-imports

docs: $(VENV)/.docs
	rm -rf build/docs
	$(BIN)/python -m sphinx --fail-on-warning --keep-going --quiet docs build/docs
	@echo "Open build/docs/index.html"

# All that the three need, at once. pip would compile on one core, and the packages' own tests too.
tools: | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev,docs]'
	-$(BIN)/python -m compileall -q -j 0 -x 'site-packages/.*/tests/' $(VENV)/lib
	$(BIN)/python -m pip install --quiet $(EXAMPLE)
	touch $(VENV)/.product $(VENV)/.tools $(VENV)/.docs

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m pip install --quiet $(EXAMPLE)
	touch $@ $(VENV)/.product

$(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@ $(VENV)/.product
