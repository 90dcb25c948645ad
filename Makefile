PYTHON ?= python3
BIN := .venv/bin
PACKAGES := lang dsp tui csrc themes examples

.PHONY: run test test-plugins lint docs typing-tree

run: .venv/installed
	$(BIN)/cmaj-tui

test: .venv/installed
	$(BIN)/pytest -n auto --dist loadgroup

# CLAP is the include folder of the CLAP SDK; JUCE is a checkout of JUCE, or its install prefix.
test-plugins: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check pedalboard
	CLAP_SDK="$(CLAP)" JUCE_SDK="$(JUCE)" $(BIN)/pytest tests/dsp/export/test_plugins.py

lint: .venv/installed typing-tree
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p cmaj
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache

docs: .venv/installed
	$(BIN)/python docs/make/keys.py
	$(BIN)/python docs/make/picture.py

# The folders install under one name, which mypy can only follow through real paths.
typing-tree:
	@mkdir -p build/typing/cmaj
	@for name in $(PACKAGES); do ln -sfn ../../../$$name build/typing/cmaj/$$name; done

.venv/installed: pyproject.toml requirements.txt
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	touch $@
