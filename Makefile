# Every target makes the environment first, so Python 3.11 or later and make are all you need.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

CONFIG ?= configs/triple.yaml
CONFIGS ?= $(wildcard configs/*.yaml)
# Passed to `ldpclat simulate`, as in ARGS="--set stop.precision=0.05".
ARGS ?=

.PHONY: run batch test lint check-install bench figures clean

run: $(VENV)/.base
	$(BIN)/ldpclat simulate "$(CONFIG)" $(ARGS)

# One bad config does not cost the rest of the night; an interruption ends the batch.
batch: $(VENV)/.base
	@failed=; for config in $(CONFIGS); do \
		echo "== $$config"; $(BIN)/ldpclat simulate "$$config" $(ARGS); status=$$?; \
		if [ $$status -gt 128 ]; then exit $$status; fi; \
		if [ $$status -ne 0 ]; then failed="$$failed $$config"; fi; \
	done; if [ -n "$$failed" ]; then echo "Failed:$$failed" >&2; exit 1; fi

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check-install: $(VENV)/.base
	PYTHON="$(abspath $(BIN))/python" bash .ci/check-install

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

figures: $(VENV)/.base
	LDPCLAT="$(BIN)/ldpclat" bash docs/figures/make.sh

# Results are kept.
clean:
	rm -rf $(VENV) dist .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[cluster,$*]"
	touch $@ $(VENV)/.base
