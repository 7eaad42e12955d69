format: 1
name: feng2022-peak (generated)
outbound: NB

# Published by Feng et al. (2022), Table 5
cycle_s: [60, 150]
speed_kmh: [30, 60]

# Assumed; see ../feng2022-table7/README.md
speed_limit_kmh: 60
saturation_flow_vphpl: 1800
lanes: {through: 2, left: 1, right: 0, side_through: 1, side_left: 1, side_right: 0}
min_green_s: 7

notes:
  - "Warning: the street and all its counts are generated. Feng et al. (2022) publish neither their counts nor their distances."
