format: 1
title: Ma et al. (2019), PM-BAND on Huaide Road
description: The paper's five band models with cars only and with buses, beside min-delay and three baselines. Drivers follow the plan's speeds, as the paper assumes.
paper: ma2019
scenarios: [huaide, huaide-brt]
schemes:
  - pm-band
  - maxband
  - multiband
  - partitioned-maxband
  - partitioned-multiband
  - min-delay
  - isolated
  - sumo-tools
  - actuated
baseline: isolated
drivers: plan-speed
seeds: 5
warmup_s: 600
duration_s: 1800
