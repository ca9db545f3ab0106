# For `promtool test rules`. Each alert is quiet at one time and fires at another.
rule_files: [../../deploy/monitoring/alerts.yml]
tests:
  - name: GrantbookDown
    interval: 1m
    input_series:
      - { series: 'grantbook_sql_statements_total{job="grantbook",instance="a"}', values: 1x5 stale }
      - { series: 'grantbook_sql_statements_total{job="grantbook",instance="b"}', values: 1x10 stale }
    alert_rule_test:
      - { alertname: GrantbookDown, eval_time: 9m }
      - alertname: GrantbookDown
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "No Grantbook server answers." }

  - name: GrantbookServerDown
    interval: 1m
    input_series:
      - { series: 'up{job="grantbook",instance="a"}', values: 1x5 0x20 }
      - { series: 'up{job="another",instance="a"}', values: 0x25 }
      - { series: 'grantbook_sql_statements_total{job="grantbook",instance="a"}', values: 1x5 stale }
    alert_rule_test:
      - { alertname: GrantbookServerDown, eval_time: 9m }
      - alertname: GrantbookServerDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: { job: grantbook, instance: a, severity: warning }
            exp_annotations: { summary: "a does not answer." }

  - name: GrantbookFailing
    interval: 1m
    input_series:
      - { series: 'grantbook_errors_total{job="grantbook",instance="a",code="UNAVAILABLE"}', values: 0 0 100x5 200+100x10 }
      - { series: 'grantbook_request_duration_seconds_count{job="grantbook",instance="a",kind="check"}', values: 0+100x20 }
    alert_rule_test:
      - { alertname: GrantbookFailing, eval_time: 4m }
      - alertname: GrantbookFailing
        eval_time: 14m
        exp_alerts:
          - exp_labels: { job: grantbook, instance: a, severity: critical }
            exp_annotations: { summary: "Over 5% of the requests at a fail. Its log has the cause." }

  - name: GrantbookInternalErrors
    interval: 1m
    input_series:
      - { series: 'grantbook_errors_total{job="grantbook",instance="a",code="INTERNAL"}', values: _x5 1x30 }
    alert_rule_test:
      - { alertname: GrantbookInternalErrors, eval_time: 25m }
      - alertname: GrantbookInternalErrors
        eval_time: 6m
        exp_alerts:
          - exp_labels: { code: INTERNAL, job: grantbook, instance: a, severity: warning }
            exp_annotations: { summary: "a has failed in a way that it should not. Its log has the cause." }

  - name: GrantbookSlowChecks
    interval: 1m
    input_series:
      - { series: 'grantbook_request_duration_seconds_bucket{job="grantbook",instance="a",kind="check",le="0.1024"}', values: 0+100x15 1590+90x20 }
      - { series: 'grantbook_request_duration_seconds_bucket{job="grantbook",instance="a",kind="check",le="0.4096"}', values: 0+100x36 }
      - { series: 'grantbook_request_duration_seconds_bucket{job="grantbook",instance="a",kind="check",le="+Inf"}', values: 0+100x36 }
    alert_rule_test:
      - { alertname: GrantbookSlowChecks, eval_time: 15m }
      - alertname: GrantbookSlowChecks
        eval_time: 32m
        exp_alerts:
          - exp_labels: { job: grantbook, instance: a, severity: warning }
            exp_annotations: { summary: "Over 1% of the checks at a take more than 0.1 seconds." }

  - name: GrantbookShedding
    interval: 1m
    input_series:
      - { series: 'grantbook_shed_total{job="grantbook",instance="a",limit="writer"}', values: 0+1x20 40+20x30 }
    alert_rule_test:
      - { alertname: GrantbookShedding, eval_time: 20m }
      - alertname: GrantbookShedding
        eval_time: 45m
        exp_alerts:
          - exp_labels: { job: grantbook, limit: writer, severity: warning }
            exp_annotations: { summary: "Requests keep meeting the limit writer." }

  - name: GrantbookChangesWaiting
    interval: 1m
    input_series:
      - { series: 'grantbook_wait_duration_seconds_sum{job="grantbook",instance="a",for="writer"}', values: 0+60x20 1800+600x30 }
    alert_rule_test:
      - { alertname: GrantbookChangesWaiting, eval_time: 20m }
      - alertname: GrantbookChangesWaiting
        eval_time: 45m
        exp_alerts:
          - exp_labels: { job: grantbook, instance: a, severity: warning }
            exp_annotations: { summary: "On average, over 8 changes wait at a. A synchronous standby may be missing." }

  - name: GrantbookNoStandbyInUse
    interval: 1m
    input_series:
      - { series: 'grantbook_replica_in_use{job="grantbook",instance="a",replica="replica_1"}', values: 0x40 }
      - { series: 'grantbook_replica_in_use{job="grantbook",instance="a",replica="replica_2"}', values: 1x20 0x20 }
    alert_rule_test:
      - { alertname: GrantbookNoStandbyInUse, eval_time: 20m }
      - alertname: GrantbookNoStandbyInUse
        eval_time: 35m
        exp_alerts:
          - exp_labels: { job: grantbook, instance: a, severity: warning }
            exp_annotations: { summary: "a uses none of its standbys. Its log says why." }

  - name: GrantbookUnknownNames
    interval: 1m
    input_series:
      - { series: 'grantbook_checks_unknown_total{job="grantbook",instance="a"}', values: 0x20 10+10x40 }
      - { series: 'grantbook_checks_allowed_total{job="grantbook",instance="a"}', values: 0+50x61 }
      - { series: 'grantbook_checks_denied_total{job="grantbook",instance="a"}', values: 0+50x61 }
    alert_rule_test:
      - { alertname: GrantbookUnknownNames, eval_time: 20m }
      - alertname: GrantbookUnknownNames
        eval_time: 55m
        exp_alerts:
          - exp_labels: { job: grantbook, severity: info }
            exp_annotations: { summary: "Over 1% of the checks name something unknown. The log has examples." }
