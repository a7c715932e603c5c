LINT_VERSION := v2.15.0
LINT_DIR := bin/golangci-lint-$(LINT_VERSION)
NODE_DIR := internal/e2e/node
NODE_MODULES := $(NODE_DIR)/node_modules/.package-lock.json
SDK_MODULES := sdk/node_modules/.package-lock.json
SDK_BUILD := sdk/dist/index.js
EXAMPLE_DIR := examples/react
EXAMPLE_MODULES := $(EXAMPLE_DIR)/node_modules/.package-lock.json

VERSION ?= $(shell git describe --tags --exact-match 2>/dev/null)
FUZZTIME ?= 1m
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

export CGO_ENABLED := 0

.PHONY: build run example test test-all test-race test-sdk test-example test-pages generate migration lint

# Build bin/selfsame.
build:
	go build -o bin/selfsame .

# Serve on localhost, with an embedded store and an inbox page. Needs only Go.
run: build
	bin/selfsame serve --dev

# Serve as `run` does, with the example app on http://localhost:5173. Needs Node.
example: build $(EXAMPLE_MODULES) $(SDK_BUILD)
	$(EXAMPLE_DIR)/node_modules/.bin/concurrently --kill-others --names selfsame,app \
		"bin/selfsame serve --dev" "npm --prefix $(EXAMPLE_DIR) run dev"

# Run the Go tests on SQLite. Needs only Go.
test:
	env -u TEST_POSTGRES_URL go test -timeout 30m ./...

# Also run them on PostgreSQL, in a time zone far from UTC, and run the outside
# clients. Needs Node, Chromium, nginx, PgBouncer and PostgreSQL's binaries.
test-all: test $(NODE_MODULES) $(SDK_MODULES) $(EXAMPLE_MODULES) $(SDK_BUILD)
	TZ=Pacific/Chatham .ci/with-postgres go test -timeout 30m -count=1 ./...
	env -u TEST_POSTGRES_URL go test -timeout 30m -count=1 -tags node -run '^TestNode' ./internal/e2e/...

# Run the Go tests on both stores under the race detector. Needs a C compiler and PostgreSQL's binaries.
test-race:
	CGO_ENABLED=1 env -u TEST_POSTGRES_URL go test -race -timeout 40m ./...
	CGO_ENABLED=1 .ci/with-postgres go test -race -timeout 40m -count=1 ./...

# Run only the packed SDK against the real server. Needs Node and Chromium.
test-sdk: $(SDK_MODULES)
	env -u TEST_POSTGRES_URL go test -timeout 30m -count=1 -tags node -run '^TestNodeSDK' ./internal/e2e

# Run only the example app, in a browser. Needs Node and Chromium.
test-example: $(EXAMPLE_MODULES) $(SDK_BUILD)
	env -u TEST_POSTGRES_URL go test -timeout 30m -count=1 -tags node -run '^TestNodeExample' ./internal/e2e

# Walk only the hosted pages in Chromium. SCREENSHOTS=FOLDER saves a picture of each there.
test-pages: $(NODE_MODULES)
	env -u TEST_POSTGRES_URL SCREENSHOTS="$(abspath $(SCREENSHOTS))" go test -timeout 30m -count=1 -tags node -run '^TestNodePages' ./internal/e2e

.PHONY: bench fuzz
# Fuzz each parser in turn. A find is saved under its package's testdata, and `make test` then runs it.
fuzz:
	grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z]*' internal | while IFS=': ' read -r file _ name; do \
		go test "./$${file%/*}" -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 50x || exit; \
	done

# Measure the server on both stores. Needs Linux, and PostgreSQL as test-all does. ARGS=-h lists the flags.
bench: build
	.ci/with-postgres go run ./internal/bench $(ARGS)

# Rewrite the generated code, which is committed. Needs Node.
generate: $(SDK_MODULES) $(EXAMPLE_MODULES)
	go generate ./...
	npm --prefix sdk run generate
	npm --prefix $(EXAMPLE_DIR) run generate

.PHONY: dist snapshot

# Write archives, the SDK's tarball and checksums to dist/. Needs Node.
dist: $(SDK_BUILD)
	.ci/dist "$(VERSION)" $(PLATFORMS)

# Record the stores and interfaces that every later version must honour. Needs PostgreSQL, with pg_dump.
snapshot:
	$(if $(filter v%,$(VERSION)),,$(error Give a version such as VERSION=v1.2.3))
	env -u TEST_POSTGRES_URL go test ./internal/compat -count=1 -run '^TestRecord' -record $(VERSION)
	.ci/with-postgres go test ./internal/compat -count=1 -run '^TestRecordStore' -record $(VERSION)

# Write the next migration, for both databases, after a change to ent/schema.
migration:
	.ci/with-postgres go run ./internal/store/diff $(NAME)

# Lint the Go, the TypeScript and the pages' JavaScript, and check the TypeScript's types. Needs Node.
lint: $(LINT_DIR)/golangci-lint $(NODE_MODULES) $(SDK_MODULES) $(EXAMPLE_MODULES) $(SDK_BUILD)
	$(LINT_DIR)/golangci-lint run ./...
	npm --prefix $(NODE_DIR) run lint
	npm --prefix $(NODE_DIR) run typecheck
	npm --prefix sdk run lint
	npm --prefix sdk run typecheck
	npm --prefix $(EXAMPLE_DIR) run lint
	npm --prefix $(EXAMPLE_DIR) run typecheck

$(LINT_DIR)/golangci-lint:
	GOBIN="$(CURDIR)/$(LINT_DIR)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(NODE_MODULES): $(NODE_DIR)/package.json $(NODE_DIR)/package-lock.json
	npm --prefix $(NODE_DIR) ci

$(SDK_MODULES): sdk/package.json sdk/package-lock.json
	npm --prefix sdk ci

$(SDK_BUILD): $(SDK_MODULES) $(wildcard sdk/src/*.ts sdk/src/generated/*.ts)
	npm --prefix sdk run build

$(EXAMPLE_MODULES): $(EXAMPLE_DIR)/package.json $(EXAMPLE_DIR)/package-lock.json
	npm --prefix $(EXAMPLE_DIR) ci
