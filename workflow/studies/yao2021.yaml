format: 1
title: Yao et al. (2021), bands for five routes in Suzhou
description: >-
  The multi-route model with each objective, and once more on cycles no longer than today's, beside
  multiband, min-delay and the current timing. That timing's offsets are not published, so it runs
  twice, with all offsets at 0 and with the best that a search finds.
paper: yao2021
scenarios: [suzhou]
schemes:
  - multiroute
  - {scheme: multiroute, label: multiroute-80s, options: {max_cycle_s: 80}}
  - {scheme: multiroute, label: od-band, options: {objective: bandwidth}}
  - multiband
  - min-delay
  - given
  - {scheme: ../../scenarios/suzhou/best-offsets.json, label: given-best-offsets}
baseline: given
seeds: 5
warmup_s: 300
duration_s: 720
