format: 1
name: suzhou
outbound: EB

# Paths: Yao et al. (2021), Table 1. Volumes: assumed; see README.md
routes:
  - {name: 1 to 11, signals: [1, 2, 4, 5, 7, 8, 9, 11], volume_vph: 86}
  - {name: 3 to 6, signals: [3, 2, 4, 5, 6], volume_vph: 56}
  - {name: 3 to 10, signals: [3, 2, 4, 5, 7, 8, 9, 10], volume_vph: 56}
  - {name: 10 to 1, signals: [10, 9, 8, 7, 5, 4, 2, 1], volume_vph: 72}
  - {name: 11 to 1, signals: [11, 9, 8, 7, 5, 4, 2, 1], volume_vph: 72}

# Assumed. All but the right-turn lanes are greenband's defaults.
lanes: {through: 2, left: 1, right: 1, side_through: 2, side_left: 1, side_right: 1}
cycle_s: [60, 150]
speed_limit_kmh: 50
speed_kmh: [42.5, 50]
side_speed_limit_kmh: 40
saturation_flow_vphpl: 1800
left_bay_m: 120
right_bay_m: 60
yellow_s: 3
all_red_s: 1
min_green_s: 5

notes:
  - Counts, route paths, and the cycles and splits of the current timing are those of Yao et al. (2021), Tables 1-3.
  - Distances, speeds, lanes and route volumes are not published and are assumed. So are the current timing's offsets, which are all 0.
