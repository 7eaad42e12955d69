# Written by ../huaide/derive_counts.py
format: 1
name: huaide-wide-few-turns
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
  - A turn has a second lane where one would saturate before 1.5 times the demand.
  - Traffic turns only where Table II's flows require it, so this is a bound, not a guess.
