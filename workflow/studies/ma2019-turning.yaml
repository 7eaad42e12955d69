format: 1
title: Ma et al. (2019), PM-BAND on Huaide Road with more and less turning traffic
description: >-
  The paper gives straight-through flows and no turning counts. Here its five models run as published
  on our assumed counts, and on streets ending in -few-turns, which have the least turning traffic
  that its flows allow. Drivers follow the plan's speeds, as the paper assumes.
paper: ma2019
scenarios: [huaide, huaide-few-turns, huaide-brt, huaide-brt-few-turns]
schemes:
  # The time limits are set so high that the clock never decides a plan.
  - {scheme: pm-band, options: {ties: simple, time_limit_s: 3600}}
  - {scheme: maxband, options: {ties: simple}}
  - {scheme: multiband, options: {ties: simple, time_limit_s: 3600}}
  - {scheme: partitioned-maxband, options: {ties: simple}}
  - {scheme: partitioned-multiband, options: {ties: simple}}
baseline: pm-band
drivers: plan-speed
seeds: 10
warmup_s: auto
duration_s: 3600
