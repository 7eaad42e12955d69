format: 1
title: Feng et al. (2022), division in space and time at 16 direction ratios
description: >-
  The paper's four methods at its 16 ratios between the directions, over a generated day of 24 hours. Each
  runs as the paper describes it (plain) and in greenband's version.
paper: feng2022
scenarios: [feng2022-table7]
schemes:
  # B and D have five periods, as in Table 7.
  # As the paper describes them: MAXBAND on all of Table 5's cycles, and a new plan in every system cycle.
  - label: A-plain
    scheme: space-time
    options: {divide_time: false, cycle_room: null, min_change: 0, min_gain: 0}
  - label: B-plain
    scheme: time-of-day
    options: {divide_space: false, periods: 5, cycle_room: null, scheme_options: {ties: simple}}
  - {label: C-plain, scheme: maxband, options: {ties: simple}}
  - label: D-plain
    scheme: space-time
    options: {periods: 5, cycle_room: null, min_change: 0, min_gain: 0}
  # greenband's versions: cycles near what the traffic needs, and a new plan only for a predicted gain.
  - {label: A-space, scheme: space-time, options: {divide_time: false}}
  - label: B-time
    scheme: time-of-day
    options: {divide_space: false, periods: 5, cycle_step_s: 5, scheme_options: {ties: simple}}
  - label: C-one-plan  # the rival to beat, so SUMO trials choose it from a sweep of the cycle
    scheme: time-of-day
    options:
      divide_space: false
      periods: 1
      cycle_step_s: 5
      trial_s: 3600
      scheme_options: {ties: simple}
  - {label: D-space-time, scheme: space-time, options: {periods: 5}}
baseline: C-plain
direction_ratio: [0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2]
seeds: 3
warmup_s: 0  # the day starts at midnight, on an empty street
duration_s: 86400
