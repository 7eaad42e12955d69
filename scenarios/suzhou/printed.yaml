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
change_against_current: -0.15
change_against_synchro: -0.033

assumptions:
  street: >-
    Distances, speeds, lanes and route volumes are not published. Each was fixed by a rule before any
    plan was computed. The rates follow from them, so they are shown but not judged.
  model: >-
    multiroute maximises the paper's eq. 17 alone, and may break a route where that gains.
    multiroute-unbroken allows no break, as eq. 18 does not, but lets a band shrink to nothing.
    fewest-breaks is greenband's default, which first keeps every band unbroken and 5 s wide. A label
    that ends in -delay-ties settles ties by greenband's traffic model, which is no part of the paper.
  cycle: >-
    The paper gives neither its cycle range nor the cycle it found, so the range is greenband's
    default of 60 to 150 s. multiroute-80s may not exceed the longest current cycle; it was added
    once the first plan's cycle was known, and before either was simulated.
  offsets: >-
    The current offsets are not published. given has them all at 0. given-best-offsets has the same
    cycles and splits, with the offsets of least predicted delay and stops.
  simulator: The paper used Synchro and we use SUMO.
  totals: >-
    The paper does not say which vehicles, or what period, its totals cover. Synchro gives delay by
    movement, so route delay here is an hour's sum over every vehicle in the movements that the
    routes use. The few vehicles that drive a whole route gain far more, and are shown apart. The
    size of the printed totals led us to this reading, so their match is no independent check.
  synchro: Synchro is proprietary, and its plan is not printed in full, so it is not simulated.

differences:
  - >-
    The constraints of eq. 18 are incomplete as printed, so ours are derived from the time-space
    geometry. Each route has a line of its own, with a band that fits both greens of each link.
  - >-
    Eq. 18 makes a turning band and the through band share a green side by side, and ties their
    widths by a ratio that it does not give. Ours may overlap, and only the two through bands keep a
    ratio.
  - >-
    Eq. 16 bounds the rate by taking each green as at most half a cycle. We use the rate of eq. 9
    itself.
  - >-
    The paper calls its weights demand ratios and gives no values. Ours are flow ratios, and the
    splits follow the counts.
