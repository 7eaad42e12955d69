format: 1
title: Ma et al. (2019), PM-BAND on Huaide Road under each order of left turns
description: >-
  The paper does not give the order of its left turns, and the scenarios infer that they lead. Here
  its five models also run with lagging left turns, and free to choose the order at each signal.
paper: ma2019
scenarios: [huaide, huaide-brt]
schemes:
  # The time limits are set so high that the clock never decides a plan.
  - {scheme: pm-band, options: {left_turn_order: lead, ties: simple, time_limit_s: 3600}}
  - {scheme: maxband, options: {left_turn_order: lead, ties: simple}}
  - {scheme: multiband, options: {left_turn_order: lead, ties: simple, time_limit_s: 3600}}
  - {scheme: partitioned-maxband, options: {left_turn_order: lead, ties: simple}}
  - {scheme: partitioned-multiband, options: {left_turn_order: lead, ties: simple}}
  - scheme: pm-band
    label: pm-band-lagging
    options: {left_turn_order: lag, ties: simple, time_limit_s: 3600}
  - {scheme: maxband, label: maxband-lagging, options: {left_turn_order: lag, ties: simple}}
  - scheme: multiband
    label: multiband-lagging
    options: {left_turn_order: lag, ties: simple, time_limit_s: 3600}
  - scheme: partitioned-maxband
    label: partitioned-maxband-lagging
    options: {left_turn_order: lag, ties: simple}
  - scheme: partitioned-multiband
    label: partitioned-multiband-lagging
    options: {left_turn_order: lag, ties: simple}
  - scheme: pm-band
    label: pm-band-any-order
    options: {left_turn_order: optimize, ties: simple, time_limit_s: 3600}
  - {scheme: maxband, label: maxband-any-order, options: {left_turn_order: optimize, ties: simple}}
  - scheme: multiband
    label: multiband-any-order
    options: {left_turn_order: optimize, ties: simple, time_limit_s: 3600}
  - scheme: partitioned-maxband
    label: partitioned-maxband-any-order
    options: {left_turn_order: optimize, ties: simple}
  - scheme: partitioned-multiband
    label: partitioned-multiband-any-order
    options: {left_turn_order: optimize, ties: simple}
baseline: pm-band
drivers: plan-speed
seeds: 10
warmup_s: auto
duration_s: 3600
