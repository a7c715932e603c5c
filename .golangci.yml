version: "2"

run:
  build-tags: [node]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofumpt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/selfsame-id/selfsame]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - gosec
    - misspell
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usestdlibvars

  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests hold made-up credentials, and open files, URLs and programs of their own.
      - path: (_test\.go|test/[^/]+\.go)$
        linters: [gosec]
        text: "^G(101|107|117|124|204|304|404|70[0-9]):"

  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
      # gosec's taint rules report a line in some runs and not in others.
      allow-unused: true

    # Imports point down: wiring, transports, use cases, records, methods,
    # support, pure. Each of the first six rules guards one layer, and exempts
    # that layer and those above it. So a new package counts as pure until it is
    # listed. Tests, packages named *test and internal/e2e may import anything.
    depguard:
      rules:
        wiring:
          files:
            - $all
            - "!$test"
            - &testsupport "!${base-path}/**test/*.go"
            - &e2e "!${base-path}/internal/e2e/**"
            - &main "!${base-path}/server.go"
            - &wiring "!${base-path}/internal/{cli,app,config,bench}/**"
          deny:
            - { pkg: github.com/selfsame-id/selfsame/internal/app, desc: wiring is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/cli$, desc: wiring is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/config, desc: wiring is a higher layer }
        transports:
          files:
            - $all
            - "!$test"
            - *testsupport
            - *e2e
            - *main
            - *wiring
            - &graph "!${base-path}/graph/**"
            - &transports "!${base-path}/internal/{rest,oidc,pages,web,gqlhttp}/**"
          deny:
            - { pkg: github.com/selfsame-id/selfsame/graph, desc: transports are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/gqlhttp, desc: transports are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/oidc, desc: transports are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/pages, desc: transports are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/rest, desc: transports are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/web$, desc: transports are a higher layer }
        use-cases:
          files:
            - $all
            - "!$test"
            - *testsupport
            - *e2e
            - *main
            - *wiring
            - *graph
            - *transports
            - &usecases "!${base-path}/internal/{signup,signin,authorize,recovery,account,admin,transfer,backend,erasure}/**"
          deny:
            - { pkg: github.com/selfsame-id/selfsame/internal/account, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/admin, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/authorize, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/backend, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/erasure, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/recovery, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/signin, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/signup, desc: use cases are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/transfer, desc: use cases are a higher layer }
        records:
          files:
            - $all
            - "!$test"
            - *testsupport
            - *e2e
            - *main
            - *wiring
            - *graph
            - *transports
            - *usecases
            - &records "!${base-path}/internal/{identities,sessions,consents,flows,limits,clients,devices,access,audit,webhooks}/**"
          deny:
            - { pkg: github.com/selfsame-id/selfsame/internal/access, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/audit, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/clients, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/consents, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/devices, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/flows, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/limits, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/identities, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/sessions, desc: records are a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/webhooks, desc: records are a higher layer }
        # Use cases are not exempt: they know methods only by the contract in internal/method.
        methods:
          files:
            - $all
            - "!$test"
            - *testsupport
            - *e2e
            - *main
            - *wiring
            - *graph
            - *transports
            - *records
            - &methods "!${base-path}/internal/method/*/**"
          deny:
            - { pkg: github.com/selfsame-id/selfsame/internal/method/, desc: use the contract in internal/method }
        support:
          files:
            - $all
            - "!$test"
            - *testsupport
            - *e2e
            - *main
            - *wiring
            - *graph
            - *transports
            - *usecases
            - *records
            - *methods
            - "!${base-path}/internal/{store,method,token,outbox,mail,sms,i18n,pwned,metrics,inbox,hashwrap}/**"
          deny:
            - { pkg: github.com/selfsame-id/selfsame/internal/hashwrap, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/i18n, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/inbox, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/mail, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/method, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/metrics, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/outbox, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/pwned, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/sms, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/store, desc: support is a higher layer }
            - { pkg: github.com/selfsame-id/selfsame/internal/token, desc: support is a higher layer }
        no-ent-in-transports:
          files:
            - "${base-path}/graph/**"
            - "${base-path}/internal/{rest,oidc,pages,web,gqlhttp}/**"
            - "!$test"
            - *testsupport
          deny:
            - { pkg: entgo.io/ent, desc: transports call use cases }
            - { pkg: github.com/selfsame-id/selfsame/ent, desc: transports call use cases }
        no-http-in-use-cases:
          files:
            - "${base-path}/internal/{signup,signin,authorize,recovery,account,admin,transfer,backend,erasure}/**"
            - "!$test"
            - *testsupport
          deny:
            - { pkg: net/http, desc: HTTP belongs to the transports }
