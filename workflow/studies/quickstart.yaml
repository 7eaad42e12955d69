format: 1
title: Four schemes on Huaide Road
description: A first look, sized to a few minutes. Use more seeds and a longer window to decide anything.
scenarios: [huaide]
schemes: [isolated, maxbandlam, partitioned-multiband, pm-band]
seeds: 2
warmup_s: 300
duration_s: 900
