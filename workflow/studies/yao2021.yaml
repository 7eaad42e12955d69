format: 1
title: Yao et al. (2021), bands for five routes in Suzhou
description: >-
  The multi-route model under the paper's objective alone (multiroute) and under greenband's added
  level of fewest breaks (fewest-breaks), beside multiband, min-delay and the current timing. That
  timing's offsets are not published, so it runs twice, with all offsets at 0 and with the best that
  a search finds. Labels that end in -delay-ties have their ties settled by greenband's traffic model.
paper: yao2021
scenarios: [suzhou]
schemes:
  # The time limits are set so high that the clock never decides a plan.
  # The models as published.
  - scheme: multiroute
    options: {fewest_breaks: false, min_band_s: 0, ties: simple, time_limit_s: 3600}
  - {scheme: multiband, options: {ties: simple, time_limit_s: 3600}}
  # The same optima, with ties settled by greenband's traffic model.
  - scheme: multiroute
    label: multiroute-delay-ties
    options: {fewest_breaks: false, min_band_s: 0, ties: predicted, time_limit_s: 3600}
  - {scheme: multiband, label: multiband-delay-ties, options: {ties: predicted, time_limit_s: 3600}}
  # No break, as in the paper's constraints, and no least width.
  - scheme: multiroute
    label: multiroute-unbroken
    options: {min_band_s: 0, ties: simple, time_limit_s: 3600}
  # greenband's own form, with each objective and on cycles no longer than today's.
  - {scheme: multiroute, label: fewest-breaks, options: {ties: simple, time_limit_s: 3600}}
  - scheme: multiroute
    label: fewest-breaks-delay-ties
    options: {ties: predicted, time_limit_s: 3600}
  - scheme: multiroute
    label: multiroute-80s
    options: {max_cycle_s: 80, ties: simple, time_limit_s: 3600}
  - scheme: multiroute
    label: od-band
    options: {objective: bandwidth, ties: simple, time_limit_s: 3600}
  - min-delay
  - given
  - {scheme: ../../scenarios/suzhou/best-offsets.json, label: given-best-offsets}
baseline: given-best-offsets  # offsets of 0 are a poor guess, and would inflate every gain
seeds: 5
warmup_s: 600
duration_s: 3600  # the counts are those of a peak hour
