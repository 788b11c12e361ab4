version: "2"
run:
  timeout: 10m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - misspell
    - nilnesserr
    - nolintlint
    - revive
    - rowserrcheck
    - testifylint
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    gocyclo:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      disable: [float-compare]
    # Imports point one way. docs/architecture.md has the levels.
    depguard:
      rules:
        antlr:
          files: ["$all", "!**/grammar/**", "!**/parser/**"]
          deny:
            - { pkg: github.com/antlr4-go/antlr, desc: ANTLR stops at parser }
            - { pkg: github.com/plaitdb/plait/grammar, desc: ANTLR stops at parser }
        back-ends:
          files: ["**/catalog/**", "**/logical/**", "**/optimizer/**", "**/physical/**", "**/executor/**", "**/parser/**", "**/traversal/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/storage/, desc: nothing above storage knows a back end }
        test-kit:
          files: ["$all", "!$test", "!**/tests/**", "!**/internal/testkit/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/internal/testkit, desc: only tests use it }
        server:
          files: ["$all", "!$test", "!**/server/**", "!**/cmd/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/server, desc: the library links no server }
            - { pkg: github.com/coder/websocket, desc: the library links no server }
        driver:
          files: ["$all", "!$test", "!**/cmd/**"]
          deny:
            - { pkg: github.com/neo4j/neo4j-go-driver, desc: only the command is a client }
        base:
          files: ["**/internal/base/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/plaitdb/plait, desc: it stands only on the packages that .golangci.yml allows }]
          allow:
            - github.com/plaitdb/plait/internal/base
        values:
          files: ["**/internal/values/**", "**/value/*.go", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/plaitdb/plait, desc: it stands only on the packages that .golangci.yml allows }]
          allow:
            - github.com/plaitdb/plait/internal/base
            - github.com/plaitdb/plait/internal/values
            - github.com/plaitdb/plait/value
            - github.com/plaitdb/plait/catalog$
            - github.com/plaitdb/plait/parser/ast
        graph:
          files: ["**/internal/graph/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/plaitdb/plait, desc: it stands only on the packages that .golangci.yml allows }]
          allow:
            - github.com/plaitdb/plait/internal/base
            - github.com/plaitdb/plait/internal/values
            - github.com/plaitdb/plait/internal/graph
            - github.com/plaitdb/plait/value
            - github.com/plaitdb/plait/catalog$
            - github.com/plaitdb/plait/storage$
        algorithms:
          files: ["**/catalog/algorithms/**", "**/pregel/**", "!$test"]
          list-mode: lax
          deny: [{ pkg: github.com/plaitdb/plait/, desc: it reads the graph only through internal/graph/computer }]
          allow:
            - github.com/plaitdb/plait/internal/base
            - github.com/plaitdb/plait/internal/graph/computer
            - github.com/plaitdb/plait/internal/engine$
            - github.com/plaitdb/plait/value
            - github.com/plaitdb/plait/catalog$
            - github.com/plaitdb/plait/storage$
        below-plans:
          files: ["**/catalog/**", "**/storage/*.go", "**/storage/paged/**", "**/parser/**", "**/internal/files/**", "**/internal/graphtype/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/logical, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/physical, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/internal/engine, desc: imports point one way }
        plans:
          files: ["**/logical/**", "**/physical/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/internal/engine, desc: imports point one way }
        syntax:
          files: ["**/physical/**", "**/optimizer/**", "**/executor/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/parser, desc: only the binder sees the AST }
        optimizer:
          files: ["**/optimizer/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/internal/engine, desc: imports point one way }
        optimizer-base:
          files: ["**/optimizer/analysis/**", "**/optimizer/rules/**", "**/optimizer/costs/**", "**/optimizer/facts/**", "**/optimizer/estimate/**", "**/optimizer/pathshape/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer/rewrite, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/optimizer/fragment, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/optimizer/joinorder, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/optimizer/translate, desc: imports point one way }
        rewrite:
          files: ["**/optimizer/rewrite/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer/fragment, desc: a rewrite picks no steps }
            - { pkg: github.com/plaitdb/plait/optimizer/joinorder, desc: a rewrite picks no steps }
            - { pkg: github.com/plaitdb/plait/optimizer/costs, desc: a rewrite picks no steps }
        join-order:
          files: ["**/optimizer/joinorder/**", "**/optimizer/fragment/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer/rewrite, desc: the search sees a pattern and no stages }
        executor:
          files: ["**/executor/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/internal/engine, desc: imports point one way }
        executor-base:
          files: ["**/executor/batch/**", "**/executor/route/**", "**/executor/paths/**", "**/executor/run/**", "**/executor/spill/**", "**/executor/read/**", "**/executor/expr/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/executor/match, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor/relational, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor/aggregate, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor/write, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor/traverse, desc: imports point one way }
        steps:
          files: ["**/executor/match/**", "**/executor/relational/**", "**/executor/aggregate/**", "**/executor/write/**"]
          deny:
            - { pkg: github.com/plaitdb/plait/executor/match, desc: steps meet only through run.Iterator }
            - { pkg: github.com/plaitdb/plait/executor/relational, desc: steps meet only through run.Iterator }
            - { pkg: github.com/plaitdb/plait/executor/aggregate, desc: steps meet only through run.Iterator }
            - { pkg: github.com/plaitdb/plait/executor/write, desc: steps meet only through run.Iterator }
            - { pkg: github.com/plaitdb/plait/executor/traverse, desc: steps meet only through run.Iterator }
  exclusions:
    generated: strict
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
