format: 1
title: Feng et al. (2022), division in space and time on a generated street
description: The paper's four methods at three ratios between the directions, over a generated day that is compressed into two hours.
paper: feng2022
scenarios: [feng2022-short]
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
direction_ratio: [0.5, 1, 2]
seeds: 3
warmup_s: 0  # the day starts at midnight, on an empty street
duration_s: 7200
