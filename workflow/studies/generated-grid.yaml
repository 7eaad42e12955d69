format: 1
title: Six schemes on a generated grid
description: >-
  Twelve signals round six blocks, all generated. It is sized to a few minutes, so use more seeds
  and a longer window to decide anything. Changes are measured against actuated control. On this
  grid, isolated gives every signal the same cycle and an offset of 0, which locks in poor
  progression, so a gain over it says little.
scenarios: [generated-grid]
schemes: [isolated, maxband, network-maxband, min-delay, actuated, max-pressure]
baseline: actuated
seeds: 3
warmup_s: auto
duration_s: 900
