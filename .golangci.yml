version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    # A package imports its own level or a lower one; docs/architecture.md lists the levels.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files: ["!$test", "**/internal/intmath/**", "**/internal/parallel/**", "**/internal/container/**", "**/internal/dbunit/**", "**/internal/rectpack/**", "**/pkg/geom/**"]
          allow:
            - github.com/oasispipe/oasispipe/internal/intmath
            - github.com/oasispipe/oasispipe/internal/container
          deny:
            - {pkg: github.com/oasispipe/oasispipe/, desc: imports point down}
        layout:
          list-mode: lax
          files: ["!$test", "**/pkg/layout/**"]
          allow:
            - github.com/oasispipe/oasispipe/pkg/geom
            - github.com/oasispipe/oasispipe/internal/intmath
          deny:
            - {pkg: github.com/oasispipe/oasispipe/, desc: imports point down}
        bytes:
          list-mode: lax
          files: ["!$test", "**/internal/wire/**", "**/internal/spill/**", "**/internal/textfile/**", "**/internal/pipe/**", "**/internal/samplechip/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/internal/polygon, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/cells, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/oasis, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/arrays, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/lz78, desc: imports point down}
        polygons:
          list-mode: lax
          files: ["!$test", "**/internal/polygon/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/internal/cells, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/oasis, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/arrays, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/lz78, desc: imports point down}
        cells:
          list-mode: lax
          files: ["!$test", "**/internal/cells/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/internal/oasis, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/arrays, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/lz78, desc: imports point down}
        oasis-parts:
          list-mode: lax
          files: ["!$test", "**/internal/oasis/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/internal/arrays, desc: imports point down}
            - {pkg: github.com/oasispipe/oasispipe/internal/lz78, desc: imports point down}
        building-blocks:
          list-mode: lax
          files: ["!$test", "**/internal/wire/**", "**/internal/spill/**", "**/internal/textfile/**", "**/internal/pipe/**", "**/internal/samplechip/**", "**/internal/polygon/**", "**/internal/cells/**", "**/internal/oasis/**", "**/internal/arrays/**", "**/internal/lz78/**", "**/internal/streamtext/**"]
          allow:
            - github.com/oasispipe/oasispipe/pkg/geom
            - github.com/oasispipe/oasispipe/pkg/layout$
          deny:
            - {pkg: github.com/oasispipe/oasispipe/pkg/, desc: building blocks know no stage or format}
            - {pkg: github.com/oasispipe/oasispipe/internal/file, desc: building blocks know no stage or format}
        formats:
          list-mode: lax
          files: ["!$test", "**/pkg/oasis/**", "**/pkg/gdsii/**", "**/pkg/cif/**", "**/pkg/dxf/**", "**/pkg/stream/**", "**/pkg/token/**"]
          allow:
            - github.com/oasispipe/oasispipe/pkg/geom
            - github.com/oasispipe/oasispipe/pkg/layout$
            - github.com/oasispipe/oasispipe/pkg/token/internal/
            - github.com/oasispipe/oasispipe/pkg/dxf/internal/
          deny:
            - {pkg: github.com/oasispipe/oasispipe/pkg/, desc: a format imports no other format and no stage}
            - {pkg: github.com/oasispipe/oasispipe/internal/file, desc: a format imports no other format and no stage}
            - {pkg: github.com/oasispipe/oasispipe/internal/streamtext, desc: a format imports no other format and no stage}
        stages:
          list-mode: lax
          files: ["!$test", "**/pkg/filter/**", "**/pkg/pattern/**", "**/pkg/repetition/**", "**/pkg/fracture/**", "**/pkg/fill/**", "**/pkg/compare/**", "**/pkg/join/**", "**/pkg/shard/**", "**/pkg/gatepack/**", "**/pkg/maskcolor/**", "**/pkg/layerop/**", "**/pkg/edit/**", "**/pkg/check/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/pkg/oasis$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/gdsii$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/cif$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/dxf$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/stream$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/token$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/filter$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/pattern$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/repetition$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/fracture$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/fill$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/compare$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/join$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/shard$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/gatepack$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/maskcolor$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/layerop$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/edit$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/check$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/archive$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/layoutfile$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/pkg/shrink$, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/internal/file, desc: not in a stage}
            - {pkg: github.com/oasispipe/oasispipe/internal/streamtext, desc: not in a stage}
        files:
          list-mode: lax
          files: ["!$test", "**/pkg/layoutfile/**", "**/pkg/archive/**", "**/internal/file/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/pkg/shrink, desc: imports point down}
        library:
          list-mode: lax
          files: ["!$test", "**/pkg/**", "**/internal/**", "!**/internal/cli/**", "!**/internal/testkit/**", "!**/cmd/**"]
          deny:
            - {pkg: github.com/oasispipe/oasispipe/internal/cli, desc: only commands and tests may}
            - {pkg: github.com/oasispipe/oasispipe/internal/testkit, desc: only commands and tests may}
    misspell:
      ignore-rules: [centre, neighbour, colour, recognise]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
