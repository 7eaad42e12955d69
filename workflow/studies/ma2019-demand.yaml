format: 1
title: Ma et al. (2019), PM-BAND on Huaide Road as demand changes
description: The paper's sweep of demand, each scheme timed afresh at each level. Drivers follow the plan's speeds, as the paper assumes.
paper: ma2019
scenarios: [huaide]
schemes:
  - pm-band
  # The paper's one partition. A fixed threshold would cut nearly every link at low demand.
  - {scheme: partitioned-multiband, options: {zones: [S1-S5, S6-S7, S8-S12, S13, S14-S16]}}
  - min-delay
  - isolated
  - sumo-tools
  - actuated
baseline: isolated
demand: [0.2, 0.5, 0.8, 1, 1.2, 1.5]
drivers: plan-speed
seeds: 5
warmup_s: 600
duration_s: 900
