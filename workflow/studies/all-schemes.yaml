format: 1
title: Every fixed-time scheme on the streets of Wen, Yao and Feng
description: >-
  Each band model runs as published and, as MODEL-delay-ties, with its ties settled by greenband's
  traffic model. Drivers keep their own speed. Feng's street is generated, and runs its evening peak.
  On Wen's street the band models keep the paper's splits, and the others choose their own.
  The MULTIBAND models and multiroute choose cycles too short for those splits, and rank low for that.
  Much of min-delay's lead is not coordination. On Suzhou it comes from splits that allow for right
  turns on red, and on Feng's street from a shorter cycle than the band models choose.
scenarios: [wen2023, suzhou, feng2022-peak]  # all-schemes-huaide has Ma's street
schemes:
  # The time limits are set so high that the clock never decides a plan.
  # The models as published.
  - {scheme: maxband, options: {ties: simple}}
  - {scheme: multiband, options: {ties: simple, time_limit_s: 3600}}
  - {scheme: partitioned-maxband, options: {ties: simple}}
  - {scheme: partitioned-multiband, options: {ties: simple}}
  - {scheme: maxbandlam, options: {ties: simple}}
  - {scheme: maxbandla, options: {ties: simple}}
  - {scheme: pm-band, options: {ties: simple, time_limit_s: 3600}}
  - {scheme: multiroute, options: {ties: simple, time_limit_s: 3600}}
  # The same optima, with ties settled by greenband's traffic model.
  - {scheme: maxband, label: maxband-delay-ties, options: {ties: predicted}}
  - {scheme: multiband, label: multiband-delay-ties, options: {ties: predicted, time_limit_s: 3600}}
  - {scheme: partitioned-maxband, label: partitioned-maxband-delay-ties, options: {ties: predicted}}
  - scheme: partitioned-multiband
    label: partitioned-multiband-delay-ties
    options: {ties: predicted}
  - {scheme: maxbandlam, label: maxbandlam-delay-ties, options: {ties: predicted}}
  - {scheme: maxbandla, label: maxbandla-delay-ties, options: {ties: predicted}}
  - {scheme: pm-band, label: pm-band-delay-ties, options: {ties: predicted, time_limit_s: 3600}}
  - scheme: multiroute
    label: multiroute-delay-ties
    options: {ties: predicted, time_limit_s: 3600}
  - min-delay
  - isolated
  - sumo-tools
baseline: isolated
seeds: 5
warmup_s: auto
duration_s: 3600
