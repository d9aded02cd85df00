# docs/runbook.md has an entry for each alarm, and alarms.test.yml a test.
groups:
  - name: fairtape
    rules:
      - alert: FairtapeProcessDown
        expr: up{job="fairtape"} == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} does not answer.'
          runbook: docs/runbook.md#fairtapeprocessdown

      - alert: FairtapeCheckFailing
        expr: fairtape_health_check_failing{check!~"clock|.* (dead letters|coverage|products|sources|clock)"} == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'The health check "{{ $labels.check }}" fails.'
          runbook: docs/runbook.md#fairtapecheckfailing

      - alert: FairtapeProductStopped
        expr: max by (service, product, input, reason) (fairtape_product_stopped) == 1
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.service }} has stopped {{ $labels.product }} at {{ $labels.input }}: {{ $labels.reason }}'
          runbook: docs/runbook.md#fairtapeproductstopped

      - alert: FairtapeCoverageGap
        expr: fairtape_health_check_failing{check="surveillance coverage"} == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'Some trades are not being examined.'
          runbook: docs/runbook.md#fairtapecoveragegap

      - alert: FairtapeSourceSilent
        expr: max by (source) (fairtape_source_silent) == 1
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.source }} tells nothing in trading hours.'
          runbook: docs/runbook.md#fairtapesourcesilent

      - alert: FairtapeSourceIncomplete
        expr: max by (source) (fairtape_source_gaps + fairtape_source_differences) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.source }} has a day with a gap, or with totals that differ.'
          runbook: docs/runbook.md#fairtapesourceincomplete

      - alert: FairtapeClockStep
        expr: fairtape_health_check_failing{check=~"(.* )?clock"} == 1
        labels: { severity: critical }
        annotations:
          summary: 'The check "{{ $labels.check }}" fails: a clock has stepped or is off.'
          runbook: docs/runbook.md#fairtapeclockstep

      - alert: FairtapeDeadLetters
        expr: fairtape_dead_letters > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.service }} has set {{ $value }} message(s) aside.'
          runbook: docs/runbook.md#fairtapedeadletters

      - alert: FairtapeConsumerStuck
        # Without a token surveillance's commits do not show, and a lag that never falls must tell.
        expr: >-
          sum by (service) (fairtape_consumer_lag_events) > 0
          unless sum by (service) (rate(fairtape_commit_seconds_count[2m])) > 0
          unless sum by (service) (resets(fairtape_consumer_lag_events[2m])) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.service }} has events waiting and commits nothing.'
          runbook: docs/runbook.md#fairtapeconsumerstuck

      - alert: FairtapeConsumerBehind
        expr: max by (service, topic) (fairtape_consumer_lag_events) > 10000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.service }} is {{ $value }} events behind on {{ $labels.topic }}.'
          runbook: docs/runbook.md#fairtapeconsumerbehind

      - alert: FairtapeRelayBehind
        expr: max by (service) (fairtape_relay_lag_chunks) > 100
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.service }} has {{ $value }} journal chunks that are not on Kafka.'
          runbook: docs/runbook.md#fairtaperelaybehind

      - alert: FairtapeSlowCommits
        expr: histogram_quantile(0.99, sum by (service, le) (rate(fairtape_commit_seconds_bucket[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Commits of {{ $labels.service }} take more than a second.'
          runbook: docs/runbook.md#fairtapeslowcommits

      - alert: FairtapeSlowVerdicts
        expr: histogram_quantile(0.99, sum by (service, le) (rate(fairtape_trade_to_verdict_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.service }} takes more than 2.5 s from trade to verdict.'
          runbook: docs/runbook.md#fairtapeslowverdicts

      - alert: FairtapeManyRefusals
        expr: >-
          sum by (service) (rate(fairtape_refusals_total[5m])) > 1
          and sum by (service) (rate(fairtape_refusals_total[5m]))
          / sum by (service) (rate(fairtape_commands_total[5m])) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.service }} refuses more than half of its commands.'
          runbook: docs/runbook.md#fairtapemanyrefusals

      - alert: FairtapeCaseNearDeadline
        expr: max(fairtape_cases_near_deadline) > 0
        labels: { severity: warning }
        annotations:
          summary: 'In {{ $value }} case(s), the time to choose ends within 5 minutes.'
          runbook: docs/runbook.md#fairtapecaseneardeadline

      - alert: FairtapeCaseUndecided
        expr: max(fairtape_oldest_open_case_seconds) > 900
        labels: { severity: warning }
        annotations:
          summary: 'A mistrade case has waited more than 15 minutes for a decision.'
          runbook: docs/runbook.md#fairtapecaseundecided

      - alert: FairtapeSealingBehind
        expr: max(fairtape_sealing_lag_days) > 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: '{{ $value }} days are due to be sealed, and Postgres grows meanwhile.'
          runbook: docs/runbook.md#fairtapesealingbehind
