format: 1
title: Feng et al. (2022), division in space and time at 16 direction ratios
description: The paper's four methods and its full sweep, over a generated day of 24 hours.
paper: feng2022
scenarios: [feng2022]
schemes:
  - {label: A-space, scheme: space-time, options: {divide_time: false}}
  - label: B-time
    scheme: time-of-day
    options: {divide_space: false, scheme_options: {ties: simple}}
  - label: C-one-plan
    scheme: time-of-day
    options: {divide_space: false, periods: 1, scheme_options: {ties: simple}}
  - {label: D-space-time, scheme: space-time}
baseline: C-one-plan
direction_ratio: [0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2]
seeds: 3
warmup_s: 0  # the day starts at midnight, on an empty street
duration_s: 86400
