format: 1
title: A made-up street
scenarios: [street]
schemes:
  - maxband
  - {label: schedule, scheme: time-of-day, options: {periods: 2}}
baseline: maxband
seeds: 1
warmup_s: 30
duration_s: 60
