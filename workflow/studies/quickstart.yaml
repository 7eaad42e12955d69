format: 1
title: Five schemes on Huaide Road
description: >-
  A first look, sized to a few minutes. Five minutes of traffic can show only large differences, so
  use a longer window and more seeds for a figure that you will cite.
scenarios: [huaide]
schemes:
  - isolated
  # The scenario runs the band models as published. Here they get greenband's own choice among
  # equally good bands, as on any other street, because that makes them harder to beat.
  - {scheme: maxbandlam, options: {ties: predicted}}
  - {scheme: partitioned-multiband, options: {ties: predicted}}
  - {scheme: pm-band, options: {ties: predicted}}
  - min-delay
# The default number of seeds, a warm-up that fills the street, and the shortest window in steps of
# five minutes that holds two of the longest cycles.
seeds: 3
warmup_s: auto
duration_s: 300
