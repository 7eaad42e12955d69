format: 1
title: Wen et al. (2023), MaxBandLAM on a street of 20 signals
description: The paper's three band models on its own virtual street, beside min-delay and three baselines.
paper: wen2023
scenarios: [wen2023]
schemes:
  - maxbandlam
  - {scheme: maxbandla, label: maxbandla-1}
  - {scheme: maxbandla, label: maxbandla-2, options: {zones: 4}}
  # Several partitions tie for that optimum. This is the one that the paper simulated.
  - {scheme: maxbandla, label: maxbandla-2-table8, options: {zones: [1-5, 6-9, 10-15, 16-20]}}
  - min-delay
  - isolated
  - sumo-tools
  - actuated
baseline: isolated
seeds: 5
warmup_s: 600
duration_s: 1800
