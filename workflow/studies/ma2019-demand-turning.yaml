format: 1
title: Ma et al. (2019), the sweep of demand with more and less turning traffic
description: >-
  The paper gives straight-through flows and no turning counts. Here the two models of its Table V run
  as published on our assumed counts, and on a street with the least turning traffic that its flows
  allow. Each is timed afresh at each level. Drivers follow the plan's speeds, as the paper assumes.
paper: ma2019
scenarios: [huaide-wide, huaide-wide-few-turns]
schemes:
  # The zones are the paper's one partition. A fixed threshold would cut nearly every link at low demand.
  # The time limit is set so high that the clock never decides a plan.
  - {scheme: pm-band, options: {ties: simple, time_limit_s: 3600}}
  - scheme: partitioned-multiband
    options: {zones: [S1-S5, S6-S7, S8-S12, S13, S14-S16], ties: simple}
baseline: partitioned-multiband
demand: [0.2, 0.5, 0.8, 1, 1.2, 1.5]
drivers: plan-speed
seeds: 20  # for an interval narrower than the 3% printed at the highest demand
warmup_s: auto
duration_s: 3600
