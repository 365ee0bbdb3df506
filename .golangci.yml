version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, nilerr, revive, unconvert, unparam, wastedassign]
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: analysis/aliases.go, linters: [revive]} # its types are documented in their stages
      - {path: internal/warn/, linters: [unparam]} # a warning's code is constant by design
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
          deny: &ours [{pkg: github.com/traceq/traceq/, desc: see docs/design.md}]
          allow: [github.com/traceq/traceq/internal/stats/column]
        ingest:
          list-mode: lax
          files: ["${base-path}/ingest/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/ingest
            - github.com/traceq/traceq/internal
        estimate:
          list-mode: lax
          files: ["${base-path}/estimate/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/internal
        selfsim:
          list-mode: lax
          files: ["${base-path}/selfsim/*.go", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/selfsim/internal
            - github.com/traceq/traceq/internal
        selfsim-stages:
          list-mode: lax
          files: ["${base-path}/selfsim/*/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim
            - github.com/traceq/traceq/internal
        synth:
          list-mode: lax
          files: ["${base-path}/synth/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/internal
            - github.com/traceq/traceq/synth/internal
        fit:
          list-mode: lax
          files: ["${base-path}/fit/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim$
            - github.com/traceq/traceq/synth
            - github.com/traceq/traceq/fit
            - github.com/traceq/traceq/internal
        queue-model:
          list-mode: lax
          files: ["${base-path}/queue/model/**", "!$test"]
          deny: *ours
        queue-replay:
          list-mode: lax
          files: ["${base-path}/queue/replay/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/queue/replay
            - github.com/traceq/traceq/internal
        queue-textbook:
          list-mode: lax
          files: ["${base-path}/queue/textbook/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/queue/internal
            - github.com/traceq/traceq/internal
        queue-predict:
          list-mode: lax
          files: ["${base-path}/queue/{predict,internal}/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim$
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/queue/replay
            - github.com/traceq/traceq/queue/predict
            - github.com/traceq/traceq/queue/internal
            - github.com/traceq/traceq/internal
        queue-cause:
          list-mode: lax
          files: ["${base-path}/queue/cause/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim$
            - github.com/traceq/traceq/fit
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/queue/replay
            - github.com/traceq/traceq/queue/predict
            - github.com/traceq/traceq/queue/cause
            - github.com/traceq/traceq/queue/internal
            - github.com/traceq/traceq/internal
        queue-size:
          list-mode: lax
          files: ["${base-path}/queue/size/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/queue/replay
            - github.com/traceq/traceq/queue/predict
            - github.com/traceq/traceq/queue/size
            - github.com/traceq/traceq/measure/tcp
            - github.com/traceq/traceq/queue/internal
            - github.com/traceq/traceq/internal
        measure-hop:
          list-mode: lax
          files: ["${base-path}/measure/hop/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/queue/replay
            - github.com/traceq/traceq/queue/predict
            - github.com/traceq/traceq/measure/hop
            - github.com/traceq/traceq/internal
        measure-tcp:
          list-mode: lax
          files: ["${base-path}/measure/tcp/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/queue/model
            - github.com/traceq/traceq/queue/predict
            - github.com/traceq/traceq/measure/tcp
            - github.com/traceq/traceq/internal
        analysis:
          list-mode: lax
          files: ["${base-path}/analysis/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim
            - github.com/traceq/traceq/fit
            - github.com/traceq/traceq/queue
            - github.com/traceq/traceq/measure
            - github.com/traceq/traceq/analysis
            - github.com/traceq/traceq/internal
        report:
          list-mode: lax
          files: ["${base-path}/report/**", "!$test"]
          deny: *ours
          allow:
            - github.com/traceq/traceq/trace
            - github.com/traceq/traceq/analysis
            - github.com/traceq/traceq/estimate
            - github.com/traceq/traceq/selfsim
            - github.com/traceq/traceq/fit
            - github.com/traceq/traceq/queue
            - github.com/traceq/traceq/measure
            - github.com/traceq/traceq/report
            - github.com/traceq/traceq/internal
