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
    # Imports point one way: text, logical plan, optimizer, physical plan, executor; storage and value under all.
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
        foundations:
          files: ["**/value/**", "**/catalog/**", "**/storage/*.go", "**/storage/paged/**", "**/parser/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/logical, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/physical, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
        logical:
          files: ["**/logical/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/physical, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
        optimizer:
          files: ["**/optimizer/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/parser, desc: only the binder sees the AST }
        physical:
          files: ["**/physical/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/executor, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/parser, desc: only the binder sees the AST }
        executor:
          files: ["**/executor/**", "!$test"]
          deny:
            - { pkg: github.com/plaitdb/plait/optimizer, desc: imports point one way }
            - { pkg: github.com/plaitdb/plait/parser, desc: only the binder sees the AST }
  exclusions:
    generated: strict
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
