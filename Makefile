PYTHON ?= python3
VENV ?= .venv
BENCH ?= speed new_round tide_import reduction cameras drift shorelines morphology history_field intervals outlook radar satellite soak history dashboard
STRANDLINE_FIELD_DATA ?= ../shared/field
BIN := $(VENV)/bin

.PHONY: demo test test-quick test-lowest lint bench network swash-network reference figures clean

demo: $(VENV)/.installed
	$(BIN)/strandline demo $(DEMO_ARGS)

# Many tests start Python anew, so its bytecode is kept.
test: $(VENV)/.installed-test
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadfile $(TEST_ARGS)

# In about a minute: all but the tests that tests/conftest.py or their own mark calls slow.
test-quick: $(VENV)/.installed-test
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --dist loadfile -m "not slow" $(TEST_ARGS)

# The tests again, in an environment of their own, on the lowest versions that are declared.
test-lowest:
	$(PYTHON) -m venv --clear $(VENV)-lowest
	$(PYTHON) .ci/lowest.py > $(VENV)-lowest/constraints.txt
	$(VENV)-lowest/bin/pip install --quiet -c $(VENV)-lowest/constraints.txt --editable '.[test]'
	$(VENV)-lowest/bin/pytest -n auto --dist loadfile $(TEST_ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	@# Its own list of dependencies would bring a second OpenCV.
	$(BIN)/pip install --quiet --no-deps coastalimagelib==1.1.0
	for name in $(BENCH); do echo "== $$name"; $(BIN)/python -m benchmarks.$$name || exit; done

# Train the shipped network again, in about three hours on one core.
network: $(VENV)/.installed-train
	$(BIN)/python -m training $(STRANDLINE_FIELD_DATA) build/training

swash-network: $(VENV)/.installed-train
	$(BIN)/python -m training.swash $(STRANDLINE_FIELD_DATA) build/swash

reference: $(VENV)/.installed
	$(BIN)/python -m station.reference docs

figures: $(VENV)/.installed-figures
	$(BIN)/python -m docs.figures $(FIGURES)

clean:
	rm -rf $(VENV) $(VENV)-lowest build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Strandline needs Python 3.11 or newer: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
