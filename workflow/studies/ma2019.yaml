format: 1
title: Ma et al. (2019), PM-BAND on Huaide Road
description: >-
  The paper's five band models with cars only and with buses, for its one hour, beside min-delay and
  three baselines. Each model runs as published and, as MODEL-delay-ties, with its ties settled by
  greenband's traffic model. Drivers follow the plan's speeds, as the paper assumes.
  The band models keep the paper's splits, while min-delay and the baselines choose their own.
paper: ma2019
scenarios: [huaide, huaide-brt]
schemes:
  # The time limits are set so high that the clock never decides a plan.
  # The models as published.
  - {scheme: pm-band, options: {ties: simple, time_limit_s: 3600}}
  - {scheme: maxband, options: {ties: simple}}
  - {scheme: multiband, options: {ties: simple, time_limit_s: 3600}}
  - {scheme: partitioned-maxband, options: {ties: simple}}
  - {scheme: partitioned-multiband, options: {ties: simple}}
  # The same optima, with ties settled by greenband's traffic model.
  - {scheme: pm-band, label: pm-band-delay-ties, options: {ties: predicted, time_limit_s: 3600}}
  - {scheme: maxband, label: maxband-delay-ties, options: {ties: predicted}}
  - {scheme: multiband, label: multiband-delay-ties, options: {ties: predicted, time_limit_s: 3600}}
  - {scheme: partitioned-maxband, label: partitioned-maxband-delay-ties, options: {ties: predicted}}
  - scheme: partitioned-multiband
    label: partitioned-multiband-delay-ties
    options: {ties: predicted}
  - min-delay
  - isolated
  - sumo-tools
  - actuated
baseline: isolated
drivers: plan-speed
seeds: 10  # for an interval narrower than the least printed change, 3%
warmup_s: auto
duration_s: 3600
