format: 1
title: Five schemes on half of Huaide Road
description: A first look, sized to a few minutes. Use more seeds and a longer window for a figure that you will cite.
scenarios: [huaide-half]
schemes: [isolated, maxbandlam, partitioned-multiband, pm-band, min-delay]
# The default number of seeds, a warm-up that fills the street, and the Highway Capacity Manual's
# analysis period of 15 minutes.
seeds: 3
warmup_s: auto
duration_s: 900
