format: 1
title: Main Street
description: Three signals with made-up counts, small enough to try things on.
scenarios: [signals.csv]
schemes:
  - isolated
  - maxband
  - {label: multiband-p2, scheme: multiband, options: {power: 2}}
demand: [1, 1.2]
seeds: 2
warmup_s: 120
duration_s: 300
