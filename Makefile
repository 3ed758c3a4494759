PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Without a C compiler on the path, the `cc` extra brings one from pip.
COMMA := ,
CC_EXTRA := $(if $(shell command -v cc || command -v gcc || command -v clang),,$(COMMA)cc)
OUT ?= results/energize-fault-$(shell date +%Y%m%d-%H%M%S)

.PHONY: run test lint bench validation fmus

run: $(VENV)/installed
	$(BIN)/fluxsync run energize-fault --out "$(OUT)"

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/installed
	$(BIN)/python benchmarks/speed.py --grids $(GRIDS)

# CLONES is a folder for the public repositories, and ANDES a Python that has ANDES.
validation: $(VENV)/installed
	$(BIN)/python -m validation $(if $(CLONES),--clones "$(CLONES)" --clone) $(if $(ANDES),--andes "$(ANDES)")

# PLATFORM=linux64,win64 adds binaries for Windows, and installs ziglang for them.
EXPORT = --overwrite $(if $(PLATFORM),--platform "$(PLATFORM)")
fmus: $(VENV)/installed
	$(if $(PLATFORM),$(BIN)/python -m pip install --quiet ziglang)
	$(BIN)/fluxsync build two-area --out fmus/two-area.fmu $(EXPORT)
	$(BIN)/fluxsync build two-area --unit wpg1 --out fmus/wpg.fmu $(EXPORT)
	$(BIN)/fluxsync build load-step --closed-loop --out fmus/closed-loop.fmu $(EXPORT)
	$(BIN)/fluxsync build-controller nfscm --sample-hz 6120 --out fmus/nfscm.fmu $(EXPORT)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(CC_EXTRA),[cc])"
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev$(CC_EXTRA)]"
	touch $@
