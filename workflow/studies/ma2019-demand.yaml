format: 1
title: Ma et al. (2019), PM-BAND on Huaide Road as demand changes
description: >-
  The paper's sweep of demand, for its one hour, each scheme timed afresh at each level. Both models
  run as published and, as MODEL-delay-ties, with their ties settled by greenband's traffic model.
  Drivers follow the plan's speeds, as the paper assumes.
  The band models keep the paper's splits, while min-delay and the baselines choose their own.
paper: ma2019
scenarios: [huaide-wide]  # its turning lanes carry 1.5 times the demand
schemes:
  # The zones are the paper's one partition. A fixed threshold would cut nearly every link at low demand.
  # The time limits are set so high that the clock never decides a plan.
  # The models as published.
  - {scheme: pm-band, options: {ties: simple, time_limit_s: 3600}}
  - scheme: partitioned-multiband
    options: {zones: [S1-S5, S6-S7, S8-S12, S13, S14-S16], ties: simple}
  # The same optima, with ties settled by greenband's traffic model.
  - {scheme: pm-band, label: pm-band-delay-ties, options: {ties: predicted, time_limit_s: 3600}}
  - scheme: partitioned-multiband
    label: partitioned-multiband-delay-ties
    options: {zones: [S1-S5, S6-S7, S8-S12, S13, S14-S16], ties: predicted}
  - min-delay
  - isolated
  - sumo-tools
  - actuated
baseline: isolated
demand: [0.2, 0.5, 0.8, 1, 1.2, 1.5]
drivers: plan-speed
seeds: 15  # for an interval narrower than the 3% printed at the highest demand
warmup_s: auto
duration_s: 3600
