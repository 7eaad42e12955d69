# Results as printed in the paper, by signal number.
format: 1
citation: >-
  Yao, J., Tang, Q. and Wang, P. (2021). A multiroute signal control model considering coordination
  rate of green bandwidth. Journal of Advanced Transportation.

# Tables 4 and 5: the rate of the band that arrives at each signal. We read "uplink" as 1 to 11.
through_rates:
  1 to 11: {2: 0.58, 4: 0.42, 5: 0.41, 7: 0.52, 8: 0.43, 9: 0.49, 11: 0.52}
  11 to 1: {1: 0.44, 2: 0.48, 4: 0.48, 5: 0.42, 7: 0.39, 8: 0.57, 9: 0.39}
turning_rates: {1: 0.49, 2: 0.49, 4: 0.45, 5: 0.43, 6: 0.49, 7: 0.42, 8: 0.44, 9: 0.37, 10: 0.42}
rate_fluctuation: 0.09

# Table 6
offsets_s: {1: 27, 2: 8, 3: 72, 4: 3, 5: 2, 6: 40, 7: 42, 8: 38, 9: 45, 10: 8, 11: 15}
delays_s:
  {1: 31.0, 2: 25.5, 3: 18.9, 4: 25.8, 5: 27.6, 6: 28.3, 7: 23.7, 8: 32.1, 9: 31.2, 10: 18.5, 11: 45.7}
mean_delay_s: 28.03
synchro_mean_delay_s: 29.24

# Table 7 and the text after it
total_delay_h: 36.5
total_stops: 4166
speed_kmh: 25.02
synchro: {total_delay_h: 37.7, total_stops: 4192}
change_against_current: -0.15
change_against_synchro: -0.033

assumptions:
  street: >-
    Distances, speeds, lanes and route volumes are not published. Each was fixed by a rule before any
    plan was computed. Only the means of the rates are judged, as agreement on one link would be chance.
  model: >-
    The paper's constraints (eq. 18) could not be read in full, and it gives no weights. Ours are derived
    from the time-space geometry, with flow ratios as weights and splits from the counts.
  cycle: >-
    The paper gives neither its cycle range nor the cycle it found. multiroute has greenband's default
    of 60 to 150 s. multiroute-80s may not exceed the longest current cycle; it was added once the
    first plan's cycle was known, and before either was simulated.
  offsets: >-
    The current offsets are not published. given has them all at 0. given-best-offsets has the same
    cycles and splits, with the offsets of least predicted delay and stops.
  simulator: >-
    The paper used Synchro and we use SUMO. Route delay is that of the vehicles that drive a whole
    route. The paper does not say which vehicles, or what period, its totals cover.
  synchro: Synchro is proprietary, and its plan is not printed in full, so it is not simulated.
