# make                          run the Blida example into outputs/blida
# make STUDY=path/study.toml    any study; also OUT=folder and ARGS="--lang fr"
# make quick                    the tests that are not slow, in about a minute
# make docs                     build the manual into site/
# make test | lint | examples | validate | calibrate | bench
# make.bat does the same on Windows, through pipeline/windows_make.py.

STUDY ?= layers/blida/study.toml
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run examples quick test lint docs validate calibrate bench

# Zilzal itself decides what to redo, by content, so this always asks it.
run: .venv/installed
	@$(BIN)/zilzal run "$(STUDY)" $(if $(OUT),--out "$(OUT)") $(ARGS)

examples: .venv/installed
	@for study in layers/*/*.toml; do \
		echo "== $$study"; $(BIN)/zilzal run "$$study" $(ARGS) || exit; \
	done

quick: .venv/installed-tools
	$(BIN)/python -m pytest -n auto --dist loadfile -m "not slow" $(ARGS)

test: .venv/installed-tools
	$(BIN)/python -m pytest -n auto --dist loadfile $(ARGS)

lint: .venv/installed-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Every page is read afresh, so that a link to a changed page is checked again.
docs: .venv/installed-docs
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet docs site
	@echo "The manual is in site/index.html"

# ZILZAL_DATA is the folder of public data that docs/science/validation.md describes.
validate: .venv/installed
	$(BIN)/python -m validation "$(ZILZAL_DATA)"

# Refit the model tables calibration and measured_errors to the hindcasts, then validate.
calibrate: .venv/installed
	$(BIN)/python -m validation "$(ZILZAL_DATA)" --refit

bench: .venv/installed
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Zilzal needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Zilzal and its libraries into .venv"
	@$(INSTALL) -e .
	@$(BIN)/python -m compileall -q pipeline
	@$(BIN)/zilzal qgis-plugin outputs/zilzal-qgis.zip
	@touch $@

.venv/installed-tools: .venv/installed
	@echo "Installing the test tools into .venv"
	@$(INSTALL) -e ".[test,lint]"
	@touch $@

.venv/installed-docs: .venv/installed
	@echo "Installing the docs tools into .venv"
	@$(INSTALL) -e ".[docs]"
	@touch $@
