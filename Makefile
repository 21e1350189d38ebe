# Each target makes its own virtual environment under .venv/, the first time that it runs.
PYTHON ?= python3
OUT ?= out
# For `make results`: the wind farm's weather record. Without one, the stand-in is used.
WEATHER ?=
BENCHMARKS = kernels commands noise fronts searches seeds structures fleet plants logs uncertainty few_failures peers.repyability_peer

.PHONY: run test test-slow lint test-browser results benchmarks

run: .venv/run/ready
	@.venv/run/bin/python problems/papers.py $(OUT)/$$(date +%Y-%m-%d-%H%M%S)

test: .venv/test/ready
	.venv/test/bin/python -m pytest

test-slow: .venv/test/ready
	.venv/test/bin/python -m pytest -m slow

lint: .venv/dev/ready
	.venv/dev/bin/ruff check .
	.venv/dev/bin/ruff format --check .
	.venv/dev/bin/mypy

test-browser: .venv/dev/ready
	.venv/dev/bin/python -m pytest -m browser

results: .venv/run/ready
	rm -rf results
	set -e; for script in blade shm hydro structure fleet; do .venv/run/bin/python problems/$$script.py; done
	.venv/run/bin/python problems/windfarm.py $(WEATHER)
	.venv/run/bin/python problems/summary.py

benchmarks: .venv/bench/ready .venv/wombat/ready
	set -e; for name in $(BENCHMARKS); do .venv/bench/bin/python -m benchmarks.$$name; done
	.venv/bench/bin/python -m benchmarks.peers.wombat_peer .venv/wombat/bin/python

EXTRAS_test = [test]
EXTRAS_dev = [test,dev]
EXTRAS_bench = [bench]
EXTRAS_wombat = [wombat]

.venv/%/ready: pyproject.toml
	$(PYTHON) -m venv .venv/$*
	.venv/$*/bin/python -m pip install --quiet --disable-pip-version-check -e '.$(EXTRAS_$*)'
	touch $@
