format: 1
title: Wen et al. (2023), MaxBandLAM on a street of 20 signals
description: >-
  The timings printed in Tables 6-8 and the paper's three band models, on its own virtual street,
  beside min-delay and three baselines. Each model runs as published and, as MODEL-delay-ties, with
  its ties settled by greenband's traffic model.
  A printed timing also runs as TABLE-queues, with the queue clearance time taken off its offsets.
  The band models keep the paper's splits, while min-delay and the baselines choose their own.
paper: wen2023
scenarios: [wen2023]
schemes:
  - {scheme: ../../scenarios/wen2023/table6.json, label: table6-lam}
  - {scheme: ../../scenarios/wen2023/table7.json, label: table7-la-1}
  - {scheme: ../../scenarios/wen2023/table8.json, label: table8-la-2}
  # The same with the queue clearance time taken off each offset, which restores the westbound bands.
  - {scheme: ../../scenarios/wen2023/table6-queues.json, label: table6-lam-queues}
  - {scheme: ../../scenarios/wen2023/table7-queues.json, label: table7-la-1-queues}
  - {scheme: ../../scenarios/wen2023/table8-queues.json, label: table8-la-2-queues}
  # Several partitions tie for the optimum of LA-2. maxbandla-2-table8 has the one that is printed.
  # The models as published.
  - {scheme: maxbandlam, options: {ties: simple}}
  - {scheme: maxbandla, label: maxbandla-1, options: {ties: simple}}
  - {scheme: maxbandla, label: maxbandla-2, options: {zones: 4, ties: simple}}
  - scheme: maxbandla
    label: maxbandla-2-table8
    options: {zones: [1-5, 6-9, 10-15, 16-20], ties: simple}
  # The same optima, with ties settled by greenband's traffic model.
  - {scheme: maxbandlam, label: maxbandlam-delay-ties, options: {ties: predicted}}
  - {scheme: maxbandla, label: maxbandla-1-delay-ties, options: {ties: predicted}}
  - {scheme: maxbandla, label: maxbandla-2-delay-ties, options: {zones: 4, ties: predicted}}
  - scheme: maxbandla
    label: maxbandla-2-table8-delay-ties
    options: {zones: [1-5, 6-9, 10-15, 16-20], ties: predicted}
  - min-delay
  - isolated
  - sumo-tools
  - actuated
baseline: isolated
seeds: 10  # the paper prints orders without sizes; this many can tell a change of 1%
warmup_s: auto
duration_s: 3600
