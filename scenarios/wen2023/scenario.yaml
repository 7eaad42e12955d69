format: 1
name: wen2023
outbound: EB

# Published by Wen et al. (2023), section 3.1
cycle_s: [60, 120]
speed_kmh: [40, 60]
speed_limit_kmh: 60
side_speed_limit_kmh: 40
max_pace_change_s_per_m: 0.0121
band_window: split
left_turn_order: optimize

# Assumed; see README.md
saturation_flow_vphpl: 1900
lanes: {through: 2, left: 1, right: 0, side_through: 2, side_left: 1, side_right: 0}
left_bay_m: 120
yellow_s: 3
all_red_s: 1
min_green_s: 5

schemes:
  maxbandlam: {power: 2, zone_size: [3, 6]}
  actuated: {max_green_factor: 0.55}  # shorter maxima than the default serve this street better

notes:
  - The street is virtual. Distances, counts, splits and queue clearance times are those of Wen et al. (2023), Tables 3 and 4.
  - The band schemes keep the paper's splits. min-delay and the baselines choose their own, so part of any gap between them comes from splits and not from coordination.
  - Lanes, bay lengths, saturation flow, clearances and minimum greens are not published and are assumed.
