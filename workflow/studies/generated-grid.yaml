format: 1
title: Six schemes on a generated grid
description: >-
  Twelve signals round six blocks, all generated. It is sized to a few minutes, so use more seeds
  and a longer window to decide anything.
scenarios: [generated-grid]
schemes: [isolated, maxband, network-maxband, min-delay, actuated, max-pressure]
seeds: 3
warmup_s: auto
duration_s: 900
