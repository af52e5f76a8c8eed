BIN := node_modules/.bin
BUN := $(BIN)/bun
INSTALLED := node_modules/.installed
SOURCES := $(shell find src migrations routines examples -type f)
WORKERS := $(wildcard src/*/*.worker.ts)

# Where `make run` keeps its data, and the port it serves on (0 picks a free one).
DEMO_HOME ?= .jobnet
PORT ?= 0

# Where `make install` puts things, below DESTDIR if that is given, and more options for `jobnet systemd-unit`.
PREFIX ?= /usr/local
UNIT_OPTIONS ?=
TARGET = $(DESTDIR)$(PREFIX)
UNIT := lib/systemd/system/jobnet.service
BASH_COMPLETION := share/bash-completion/completions/jobnet
ZSH_COMPLETION := share/zsh/site-functions/_jobnet
FISH_COMPLETION := share/fish/vendor_completions.d/jobnet.fish

.PHONY: build run install uninstall test test-packages test-nodes model soak lint format bench schema clean

build: dist/jobnet

$(INSTALLED): package.json package-lock.json
	npm ci --include=dev --no-audit --no-fund --loglevel=error
	touch $@

# Workers are entry points of their own. The binary must not load .env or bunfig.toml from where it is started.
dist/jobnet: $(INSTALLED) $(SOURCES) Makefile
	$(BUN) build --compile --format=esm --splitting --bytecode --minify-syntax --minify-whitespace \
		--no-compile-autoload-dotenv --no-compile-autoload-bunfig \
		src/main.ts $(WORKERS) --outfile $@

run: dist/jobnet
	@sh scripts/demo.sh "$(DEMO_HOME)" "$(PORT)"

# All is generated before anything is replaced, so a bad option leaves the installation as it was.
install: dist/jobnet
	@set -e; stage=$$(mktemp -d); trap 'rm -rf "$$stage"' EXIT; \
	JOBNET_HOME= dist/jobnet systemd-unit --binary "$(PREFIX)/bin/jobnet" $(UNIT_OPTIONS) >"$$stage/unit"; \
	for shell in bash zsh fish; do dist/jobnet completion $$shell >"$$stage/$$shell"; done; \
	install -vD dist/jobnet "$(TARGET)/bin/jobnet"; \
	install -vDm 644 "$$stage/unit" "$(TARGET)/$(UNIT)"; \
	install -vDm 644 "$$stage/bash" "$(TARGET)/$(BASH_COMPLETION)"; \
	install -vDm 644 "$$stage/zsh" "$(TARGET)/$(ZSH_COMPLETION)"; \
	install -vDm 644 "$$stage/fish" "$(TARGET)/$(FISH_COMPLETION)"

uninstall:
	rm -f $(foreach file,bin/jobnet $(UNIT) $(BASH_COMPLETION) $(ZSH_COMPLETION) $(FISH_COMPLETION),"$(TARGET)/$(file)")

test: dist/jobnet
	$(BUN) test --parallel=2 --timeout 60000

test-packages: dist/jobnet
	JOBNET_TEST_PACKAGES=1 $(BUN) test test/binary/install.test.ts

# Against a real sshd, Slurm and Exim; needs root. Bun runs the files that match any filter, so ONLY takes the others' place.
test-nodes: dist/jobnet
	sh scripts/with-slurm.sh $(BUN) test --timeout 180000 $(or $(ONLY),test/engines test/nodes/contract.test.ts)

# MINUTES (1 by default) and SEED (a new one by default) choose how long and from where.
model: $(INSTALLED)
	$(BUN) test/model/main.ts

soak: dist/jobnet
	$(BUN) bench/soak.ts

lint: $(INSTALLED)
	$(BIN)/biome ci --error-on-warnings .
	$(BUN) scripts/check-layout.ts
	$(BIN)/tsc
	$(BIN)/tsc -p src/http/console/assets

format: $(INSTALLED)
	$(BIN)/biome check --write .

bench: dist/jobnet
	$(BUN) bench/main.ts $(ONLY)

schema: dist/jobnet
	dist/jobnet schema > docs/definitions.schema.json

clean:
	rm -rf dist
