version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - unconvert
  exclusions:
    presets:
      - std-error-handling
    rules:
      # They are deprecated for other modules, which cannot name their types.
      - path: ^q[ao]p/search/
        linters: [staticcheck]
        text: "SA1019: .*(AddTree|relax.Lange) is deprecated"
