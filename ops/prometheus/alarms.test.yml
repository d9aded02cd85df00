# promtool test rules alarms.test.yml
# Each alarm is shown to stay quiet on what is harmless, and to fire on what is not.
rule_files: [alarms.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - series: up{job="fairtape", instance="ledger:8080"}
        values: 1 0 1 1 0 0 0
    alert_rule_test:
      - { alertname: FairtapeProcessDown, eval_time: 2m, exp_alerts: [] }
      - alertname: FairtapeProcessDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, job: fairtape, instance: 'ledger:8080' }
            exp_annotations:
              summary: ledger:8080 does not answer.
              runbook: docs/runbook.md#fairtapeprocessdown

  - interval: 1m
    input_series:
      - series: fairtape_health_check_failing{check="database"}
        values: 0 1 0 1 1 1 1
      - series: fairtape_health_check_failing{check="ledger dead letters"}
        values: 1x6
    alert_rule_test:
      - { alertname: FairtapeCheckFailing, eval_time: 4m, exp_alerts: [] }
      - alertname: FairtapeCheckFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, check: database }
            exp_annotations:
              summary: The health check "database" fails.
              runbook: docs/runbook.md#fairtapecheckfailing

  - interval: 1m
    input_series:
      - series: fairtape_product_stopped{service="pricing",product="FDAX",part="rules",input="market:FDAX:9",reason="no tick"}
        values: _ _ 1
    alert_rule_test:
      - { alertname: FairtapeProductStopped, eval_time: 1m, exp_alerts: [] }
      - alertname: FairtapeProductStopped
        eval_time: 2m
        exp_alerts:
          - exp_labels:
              { severity: critical, service: pricing, product: FDAX, input: 'market:FDAX:9', reason: no tick }
            exp_annotations:
              summary: 'pricing has stopped FDAX at market:FDAX:9: no tick'
              runbook: docs/runbook.md#fairtapeproductstopped

  - interval: 1m
    input_series:
      - series: fairtape_health_check_failing{check="surveillance coverage"}
        values: 0 1 0 1 1 1
    alert_rule_test:
      - { alertname: FairtapeCoverageGap, eval_time: 2m, exp_alerts: [] }
      - alertname: FairtapeCoverageGap
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: critical, check: surveillance coverage }
            exp_annotations:
              summary: Some trades are not being examined.
              runbook: docs/runbook.md#fairtapecoveragegap

  - interval: 1m
    input_series:
      - series: fairtape_source_silent{source="ENGINE"}
        values: 0 0 1
    alert_rule_test:
      - { alertname: FairtapeSourceSilent, eval_time: 1m, exp_alerts: [] }
      - alertname: FairtapeSourceSilent
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, source: ENGINE }
            exp_annotations:
              summary: ENGINE tells nothing in trading hours.
              runbook: docs/runbook.md#fairtapesourcesilent

  - interval: 1m
    input_series:
      - series: fairtape_source_gaps{source="ENGINE"}
        values: 0 0 0
      - series: fairtape_source_differences{source="ENGINE"}
        values: 0 0 1
    alert_rule_test:
      - { alertname: FairtapeSourceIncomplete, eval_time: 1m, exp_alerts: [] }
      - alertname: FairtapeSourceIncomplete
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, source: ENGINE }
            exp_annotations:
              summary: ENGINE has a day with a gap, or with totals that differ.
              runbook: docs/runbook.md#fairtapesourceincomplete

  - interval: 1m
    input_series:
      - series: fairtape_health_check_failing{check="clock"}
        values: 0 0 1
      - series: fairtape_health_check_failing{check="database"}
        values: 1 1 1
    alert_rule_test:
      - { alertname: FairtapeClockStep, eval_time: 1m, exp_alerts: [] }
      - alertname: FairtapeClockStep
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, check: clock }
            exp_annotations:
              summary: 'The check "clock" fails: a clock has stepped or is off.'
              runbook: docs/runbook.md#fairtapeclockstep

  - interval: 1m
    input_series:
      - series: fairtape_dead_letters{service="ledger"}
        values: 0 0 2
    alert_rule_test:
      - { alertname: FairtapeDeadLetters, eval_time: 1m, exp_alerts: [] }
      - alertname: FairtapeDeadLetters
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, service: ledger }
            exp_annotations:
              summary: ledger has set 2 message(s) aside.
              runbook: docs/runbook.md#fairtapedeadletters

  - interval: 1m
    input_series:
      - series: fairtape_consumer_lag_events{service="pricing", topic="market"}
        values: 5x12
      - series: fairtape_commit_seconds_count{service="pricing"}
        values: 0+10x5 50x7
      - series: fairtape_consumer_lag_events{service="ledger", topic="trades"}
        values: 0x12
      - series: fairtape_commit_seconds_count{service="ledger"}
        values: 7x12
      - series: fairtape_consumer_lag_events{service="surveillance", topic="market"}
        values: 9 4 8 3 9 4 8 3 9 4 8 3 9
    alert_rule_test:
      - { alertname: FairtapeConsumerStuck, eval_time: 5m, exp_alerts: [] }
      - alertname: FairtapeConsumerStuck
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: critical, service: pricing }
            exp_annotations:
              summary: pricing has events waiting and commits nothing.
              runbook: docs/runbook.md#fairtapeconsumerstuck

  - interval: 1m
    input_series:
      - series: fairtape_consumer_lag_events{service="pricing", topic="market"}
        values: 50000 50000 0 20000x8
    alert_rule_test:
      - { alertname: FairtapeConsumerBehind, eval_time: 6m, exp_alerts: [] }
      - alertname: FairtapeConsumerBehind
        eval_time: 9m
        exp_alerts:
          - exp_labels: { severity: warning, service: pricing, topic: market }
            exp_annotations:
              summary: pricing is 20000 events behind on market.
              runbook: docs/runbook.md#fairtapeconsumerbehind

  - interval: 1m
    input_series:
      - series: fairtape_relay_lag_chunks{service="matching"}
        values: 3 3 3 3 400x4
    alert_rule_test:
      - { alertname: FairtapeRelayBehind, eval_time: 5m, exp_alerts: [] }
      - alertname: FairtapeRelayBehind
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, service: matching }
            exp_annotations:
              summary: matching has 400 journal chunks that are not on Kafka.
              runbook: docs/runbook.md#fairtaperelaybehind

  - interval: 1m
    input_series:
      - series: fairtape_commit_seconds_bucket{service="matching", le="0.1"}
        values: 0+60x10 600x30
      - series: fairtape_commit_seconds_bucket{service="matching", le="1"}
        values: 0+60x10 600x30
      - series: fairtape_commit_seconds_bucket{service="matching", le="60"}
        values: 0+60x41
      - series: fairtape_commit_seconds_bucket{service="matching", le="+Inf"}
        values: 0+60x41
    alert_rule_test:
      - { alertname: FairtapeSlowCommits, eval_time: 15m, exp_alerts: [] }
      - alertname: FairtapeSlowCommits
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, service: matching }
            exp_annotations:
              summary: Commits of matching take more than a second.
              runbook: docs/runbook.md#fairtapeslowcommits

  - interval: 1m
    input_series:
      - series: fairtape_trade_to_verdict_seconds_bucket{service="pricing", le="0.1"}
        values: 0+60x10 600x30
      - series: fairtape_trade_to_verdict_seconds_bucket{service="pricing", le="2.5"}
        values: 0+60x10 600x30
      - series: fairtape_trade_to_verdict_seconds_bucket{service="pricing", le="60"}
        values: 0+60x41
      - series: fairtape_trade_to_verdict_seconds_bucket{service="pricing", le="+Inf"}
        values: 0+60x41
    alert_rule_test:
      - { alertname: FairtapeSlowVerdicts, eval_time: 15m, exp_alerts: [] }
      - alertname: FairtapeSlowVerdicts
        eval_time: 25m
        exp_alerts:
          - exp_labels: { severity: warning, service: pricing }
            exp_annotations:
              summary: pricing takes more than 2.5 s from trade to verdict.
              runbook: docs/runbook.md#fairtapeslowverdicts

  - interval: 1m
    input_series:
      - series: fairtape_commands_total{service="matching"}
        values: 0+600x40
      - series: fairtape_refusals_total{service="matching", code="not-trading"}
        values: 0+120x14 2180+500x25
      - series: fairtape_commands_total{service="mistrades"}
        values: 0+1x40
      - series: fairtape_refusals_total{service="mistrades", code="too-late"}
        values: 0+1x40
    alert_rule_test:
      - { alertname: FairtapeManyRefusals, eval_time: 14m, exp_alerts: [] }
      - alertname: FairtapeManyRefusals
        eval_time: 35m
        exp_alerts:
          - exp_labels: { severity: warning, service: matching }
            exp_annotations:
              summary: matching refuses more than half of its commands.
              runbook: docs/runbook.md#fairtapemanyrefusals

  - interval: 1m
    input_series:
      - series: fairtape_cases_near_deadline
        values: 0 0 1
    alert_rule_test:
      - { alertname: FairtapeCaseNearDeadline, eval_time: 1m, exp_alerts: [] }
      - alertname: FairtapeCaseNearDeadline
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: In 1 case(s), the time to choose ends within 5 minutes.
              runbook: docs/runbook.md#fairtapecaseneardeadline

  - interval: 1m
    input_series:
      - series: fairtape_oldest_open_case_seconds
        values: 0+60x20
    alert_rule_test:
      - { alertname: FairtapeCaseUndecided, eval_time: 15m, exp_alerts: [] }
      - alertname: FairtapeCaseUndecided
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A mistrade case has waited more than 15 minutes for a decision.
              runbook: docs/runbook.md#fairtapecaseundecided

  - interval: 1m
    input_series:
      - series: fairtape_sealing_lag_days
        values: 1x90 2x90
    alert_rule_test:
      - { alertname: FairtapeSealingBehind, eval_time: 90m, exp_alerts: [] }
      - alertname: FairtapeSealingBehind
        eval_time: 160m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: 2 days are due to be sealed, and Postgres grows meanwhile.
              runbook: docs/runbook.md#fairtapesealingbehind
