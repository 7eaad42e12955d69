# Cui et al. (2021): delay against link length, computed again and measured in SUMO.
format: 1
kind: link-delay

speed_ms: 11  # assumed: the paper gives none
cycle_s: 80
left_share: 0.15
load: 0.8  # of the flow that just fills the greens
lengths_m: [100, 175, 250, 325, 400, 475, 550, 625, 700, 775, 850, 925, 1000]
seeds: 3
warmup_s: 240
duration_s: 1200
