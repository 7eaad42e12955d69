name: Mill Road
speed_limit_kmh: 50
cycle_s: [60, 120]
yellow_s: 4
all_red_s: 2
notes:
  - Mill Road and its counts are invented.
