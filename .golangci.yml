version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  exclusions:
    presets: [std-error-handling]
  settings:
    misspell:
      locale: ""
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: superfluous-else
        - name: unused-parameter
        - name: var-naming
    # The import rules of docs/design.md.
    depguard:
      rules:
        trace:
          list-mode: lax
          files: ["${base-path}/trace/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
        ingest:
          list-mode: lax
          files: ["${base-path}/ingest/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/internal
        estimate:
          list-mode: lax
          files: ["${base-path}/estimate/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/internal
        selfsim:
          list-mode: lax
          files: ["${base-path}/selfsim/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/internal
        fit:
          list-mode: lax
          files: ["${base-path}/fit/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim
            - github.com/traceq/traceq/synth
            - github.com/traceq/traceq/internal
        queue-model:
          list-mode: lax
          files: ["${base-path}/queue/model/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
        queue-replay:
          list-mode: lax
          files: ["${base-path}/queue/replay/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/internal
        synth:
          list-mode: lax
          files: ["${base-path}/synth/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/internal
        analysis:
          list-mode: lax
          files: ["${base-path}/analysis/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/ingest
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim
            - github.com/traceq/traceq/fit
            - github.com/traceq/traceq/queue
            - github.com/traceq/traceq/synth
            - github.com/traceq/traceq/internal
        report:
          list-mode: lax
          files: ["${base-path}/report/*.go", "!$test"]
          deny: [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/analysis
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim
            - github.com/traceq/traceq/fit
            - github.com/traceq/traceq/queue
            - github.com/traceq/traceq/internal
