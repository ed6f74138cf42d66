version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    misspell:
      ignore-rules: [centre, neighbour, colour, recognise]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
