format: 1
title: Main Street under caps
description: What it costs to cap delay and v/c, and to time one plan for three demands.
scenarios: [signals.csv]
schemes:
  - min-delay
  - label: capped
    scheme: min-delay
    options:
      max_delay_s: {all: 45, Second NB: 16}
      max_v_c: {all: 0.9, First EBT: 0.38}
      demands: [0.8, 1, 1.2]
baseline: min-delay
demand: [0.8, 1, 1.2]
plans: hold
seeds: 2
warmup_s: 120
duration_s: 600
