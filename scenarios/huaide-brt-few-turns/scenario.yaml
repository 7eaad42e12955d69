# Written by ../huaide/derive_counts.py
format: 1
name: huaide-brt-few-turns
outbound: EB

# Published by Ma et al. (2019), section V
cycle_s: [90, 110]
speed_kmh: [41.4, 48.6]
equal_speeds: true
max_pace_change_s_per_m: 0  # eq. 7 and 20: one speed along the whole street
band_window: split

# Inferred from the printed plan; see ../huaide/README.md
left_turn_order: lead

# Assumed, except the three through lanes; see ../huaide/README.md
speed_limit_kmh: 50
side_speed_limit_kmh: 40
saturation_flow_vphpl: 1800
lanes: {through: 3, left: 1, right: 1, side_through: 2, side_left: 1, side_right: 1}
left_bay_m: 80
right_bay_m: 80
yellow_s: 3
all_red_s: 1
min_green_s: 5

transit:
  # Published
  speed_kmh: [41.4, 48.6]
  dwell_s: 18
  min_band_s: 8
  max_hold_s: 0
  # Assumed; see ../huaide-brt/README.md
  headway_s: 180
  persons_per_bus: 60
  persons_per_car: 1.3
  stations:
    - {after: S2, direction: EB, distance_m: 220}
    - {after: S4, direction: EB, distance_m: 172}
    - {after: S6, direction: EB, distance_m: 104}
    - {after: S8, direction: EB, distance_m: 156}
    - {after: S10, direction: EB, distance_m: 139}
    - {after: S12, direction: EB, distance_m: 246}
    - {after: S14, direction: EB, distance_m: 118}
    - {after: S15, direction: WB, distance_m: 118}
    - {after: S13, direction: WB, distance_m: 246}
    - {after: S11, direction: WB, distance_m: 140}
    - {after: S9, direction: WB, distance_m: 156}
    - {after: S7, direction: WB, distance_m: 104}
    - {after: S5, direction: WB, distance_m: 173}
    - {after: S3, direction: WB, distance_m: 221}

schemes:
  actuated: {max_green_factor: 0.55}  # shorter maxima than the default serve this street better
  # The band models run as published, without the traffic model that settles their ties elsewhere.
  maxband: {ties: simple}
  multiband: {ties: simple}
  partitioned-maxband: {ties: simple}
  partitioned-multiband: {ties: simple}
  maxbandlam: {ties: simple}
  maxbandla: {ties: simple}
  pm-band: {ties: simple}
  multiroute: {ties: simple}

notes:
  - Distances, red times and straight-through flows are those of Ma et al. (2019), Table II.
  - The band schemes keep the paper's splits. min-delay and the baselines choose their own, so part of any gap between them comes from splits and not from coordination.
  - Left turns lead at every signal. The paper does not give their order, which was inferred from its printed plan.
  - Turning counts and left-turn splits are derived from them by assumed rules. Side-street traffic, bays, saturation flow and clearances are assumed.
  - The paper gives seven stations a direction but not their places. Those, the headway and the loads are assumed.
  - Traffic turns only where Table II's flows require it, so this is a bound, not a guess.
