LINT_VERSION := v2.15.0
LINT_DIR := bin/golangci-lint-$(LINT_VERSION)
NODE_DIR := internal/e2e/node
NODE_MODULES := $(NODE_DIR)/node_modules/.package-lock.json
SDK_MODULES := sdk/node_modules/.package-lock.json

export CGO_ENABLED := 0

.PHONY: build run test test-all test-sdk generate migration lint

# Build bin/selfsame.
build:
	go build -o bin/selfsame .

# Serve on localhost, with an embedded store and an inbox page. Needs only Go.
run: build
	bin/selfsame serve --dev

# Run the Go tests on SQLite. Needs only Go.
test:
	env -u TEST_POSTGRES_URL go test -timeout 30m ./...

# Also run them on PostgreSQL, in a time zone far from UTC, and run the outside
# clients. Needs Node, Chromium, nginx, and PostgreSQL's binaries or a server in TEST_POSTGRES_URL.
test-all: test $(NODE_MODULES) $(SDK_MODULES)
	TZ=Pacific/Chatham .ci/with-postgres go test -timeout 30m -count=1 ./...
	env -u TEST_POSTGRES_URL go test -timeout 30m -count=1 -tags node -run '^TestNode' ./internal/e2e/...

# Run only the packed SDK against the real server. Needs Node and Chromium.
test-sdk: $(SDK_MODULES)
	env -u TEST_POSTGRES_URL go test -timeout 30m -count=1 -tags node -run '^TestNodeSDK' ./internal/e2e

# Rewrite the generated code, which is committed. Needs Node.
generate: $(SDK_MODULES)
	go generate ./...
	npm --prefix sdk run generate

# Write the next migration, for both databases, after a change to ent/schema.
migration:
	.ci/with-postgres go run ./internal/store/diff $(NAME)

# Lint the Go and the TypeScript, and check the TypeScript's types. Needs Node.
lint: $(LINT_DIR)/golangci-lint $(NODE_MODULES) $(SDK_MODULES)
	$(LINT_DIR)/golangci-lint run ./...
	npm --prefix $(NODE_DIR) run lint
	npm --prefix $(NODE_DIR) run typecheck
	npm --prefix sdk run lint
	npm --prefix sdk run typecheck

$(LINT_DIR)/golangci-lint:
	GOBIN="$(CURDIR)/$(LINT_DIR)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(NODE_MODULES): $(NODE_DIR)/package.json $(NODE_DIR)/package-lock.json
	npm --prefix $(NODE_DIR) ci

$(SDK_MODULES): sdk/package.json sdk/package-lock.json
	npm --prefix sdk ci
