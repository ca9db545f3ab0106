# Alert rules for Prometheus. They work with any name of the scrape job.
groups:
  - name: grantbook
    rules:
      - alert: GrantbookDown
        expr: absent(grantbook_sql_statements_total)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No Grantbook server answers.

      - alert: GrantbookServerDown
        expr: up == 0 and on (job, instance) present_over_time(grantbook_sql_statements_total[1d])
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: GrantbookFailing
        expr: |
          sum by (job, instance) (rate(grantbook_errors_total{code=~"UNAVAILABLE|INTERNAL"}[3m]))
            / sum by (job, instance) (rate(grantbook_request_duration_seconds_count{kind!="other"}[3m])) > 0.05
        # The errors of one failover have left the window by then.
        for: 4m
        labels: { severity: critical }
        annotations:
          summary: "Over 5% of the requests at {{ $labels.instance }} fail. Its log has the cause."

      - alert: GrantbookInternalErrors
        # The series appears with the first error, and then has no increase yet.
        expr: |
          increase(grantbook_errors_total{code="INTERNAL"}[10m]) > 0
            or (grantbook_errors_total{code="INTERNAL"} unless grantbook_errors_total{code="INTERNAL"} offset 10m)
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has failed in a way that it should not. Its log has the cause."

      - alert: GrantbookSlowChecks
        expr: |
          histogram_quantile(0.99, sum by (job, instance, le) (rate(grantbook_request_duration_seconds_bucket{kind="check"}[5m])))
            > 0.1024
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over 1% of the checks at {{ $labels.instance }} take more than 0.1 seconds."

      - alert: GrantbookShedding
        expr: sum by (job, limit) (rate(grantbook_shed_total[5m])) > 0.1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Requests keep meeting the limit {{ $labels.limit }}."

      - alert: GrantbookChangesWaiting
        expr: sum by (job, instance) (rate(grantbook_wait_duration_seconds_sum{for="writer"}[5m])) > 8
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "On average, over 8 changes wait at {{ $labels.instance }}. A synchronous standby may be missing."

      - alert: GrantbookNoStandbyInUse
        # One of the replicas may be the primary, which is never in use as a standby.
        expr: max by (job, instance) (grantbook_replica_in_use) == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} uses none of its standbys. Its log says why."

      - alert: GrantbookUnknownNames
        expr: |
          sum by (job) (rate(grantbook_checks_unknown_total[15m]))
            / sum by (job) (rate(grantbook_checks_allowed_total[15m]) + rate(grantbook_checks_denied_total[15m])) > 0.01
        for: 15m
        labels: { severity: info }
        annotations:
          summary: Over 1% of the checks name something unknown. The log has examples.
