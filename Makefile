# Each target first sets up what it needs, in .venv and .build. Only Python 3.10+ must be there.
PYTHON ?= python3
RUN := .venv/bin/python
HARNESS := PYTHONPATH=tests $(RUN) -m qgis_harness
PROJECT := pyproject.toml resources/requirements.txt

.PHONY: help demo test test-windows qgis zip lint bench manual texts release-check clean
.NOTPARALLEL:

help:
	@sed -n 's/^\([a-z-]*\):.*## /make \1|/p' Makefile | awk -F'|' '{printf "%-20s%s\n", $$1, $$2}'

demo: .venv/.has-package ## Place loggers in the example town; write a shapefile and a map
	@mkdir -p demo
	$(RUN) -m loggerplan place resources/example/town.inp --crs EPSG:25831 --out demo/loggers.shp
	@$(RUN) -m loggerplan place resources/example/town.inp --crs EPSG:25831 --out demo/map.png >/dev/null
	@echo "The map is demo/map.png."

test: .venv/.has-dev ## Run the tests, in QGIS too. With STRICT=1, a needless skip is a failure
	@$(HARNESS) $(if $(STRICT),--strict) all

test-windows: .venv/.has-dev ## Run the Windows tests under Wine. SLOW=1 adds the slow ones
	@PYTHONPATH=tests $(RUN) -m windows.harness $(if $(SLOW),slow,quick)

qgis: .venv/.has-package ## Open the QGIS desktop with the plugin and the example
	@$(HARNESS) open

zip: ## Pack the plugin for QGIS, in dist/. OFFLINE=windows bundles it with its packages
	@$(PYTHON) .ci/build_zip.py $(if $(OFFLINE),--offline $(OFFLINE))

# mypy takes a package's name from its folder, and a clone's folder can have any name.
lint: .venv/.has-dev ## Check style and types
	$(RUN) -m ruff check . .ci
	$(RUN) -m ruff format --check . .ci
	@root="$$PWD"; link=$$(mktemp -d) && trap 'rm -rf "$$link"' EXIT && \
	ln -s "$$root" "$$link/loggerplan" && cd "$$link" && \
	"$$root/$(RUN)" -m mypy --config-file "$$root/pyproject.toml" --cache-dir "$$root/.mypy_cache" \
		-p loggerplan.plugin -p loggerplan.benchmarks

bench: .venv/.has-bench ## Measure speed, memory and quality. AREAS="placement leaks" picks some
	$(RUN) -m benchmarks $(AREAS)

manual: .venv/.has-dev ## Write the manual's list of settings, and take its pictures, again
	$(RUN) .ci/update_manual.py

texts: .venv/.has-dev ## Bring the files of translations up to date with the code
	$(RUN) .ci/update_texts.py

release-check: .venv/.has-release ## Run the plugin repository's checks, and install as users do. Slow
	$(RUN) -m pytest -rfEsx tests/release

clean: ## Remove all that the other targets made
	rm -rf .venv .build build dist demo *.egg-info .*_cache .hypothesis

# Debian's Python comes without the part of venv that installs pip.
$(RUN):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10) and \
		"LoggerPlan needs Python 3.10 or later. Name one: make PYTHON=python3.12")'
	@$(PYTHON) -m venv .venv || { $(PYTHON) -m venv --without-pip .venv && \
		$(PYTHON) -m pip --python $(RUN) install --quiet pip; } || { rm -rf .venv; exit 1; }

.venv/.has-package: $(PROJECT) | $(RUN)
	$(RUN) -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.has-dev .venv/.has-bench .venv/.has-release: .venv/.has-%: $(PROJECT) | $(RUN)
	$(RUN) -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@ .venv/.has-package
