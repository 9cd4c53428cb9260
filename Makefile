PYTHON ?= python3
BIN := .venv/bin
empty :=
space := $(empty) $(empty)

.PHONY: book test lint lab refresh pdf bench

book: .venv/.book
	$(BIN)/tbopt book --out _build/html

test: .venv/.test
	$(BIN)/python -m pytest --nbval --nbval-current-env --doctest-modules -n 2 --dist loadfile

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make lab DATA="table.csv more.csv map.geojson" runs the chapters on those files.
lab: .venv/.lab
	$(if $(DATA),TBOPT_DATA="$(subst $(space),:,$(abspath $(DATA)))") $(BIN)/jupyter lab

refresh: .venv/.book
	$(BIN)/python -m tbopt_helpers.publish refresh

pdf: .venv/.pdf
	$(BIN)/python -m tbopt_helpers.publish pdf

bench: .venv/.test
	$(BIN)/python tests/benchmarks/run.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("tbopt needs Python 3.11 or later: name one with make PYTHON=...")'
	$(PYTHON) -m venv .venv

# Each stamp stands for the package installed with one of its extras.
.venv/.book .venv/.test .venv/.lab .venv/.pdf: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".$(if $(filter-out book,$*),[$*])"
	@touch $@
