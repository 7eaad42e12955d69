# Results as printed in the paper. Changes are in percent, as printed.
format: 1
citation: >-
  Ma, W., Zou, L., An, K., Gartner, N. H. and Wang, M. (2019). A partition-enabled multi-mode band
  approach to arterial traffic signal optimization. IEEE Transactions on Intelligent Transportation
  Systems. doi:10.1109/TITS.2018.2815520. Values are those of the accepted manuscript.

partition: S1-S5, S6-S7, S8-S12, S13, S14-S16

# Levels are [stops per km, delay in s/km, band coverage in %, drop-out rate in %].
# Changes are [stops, delay] against PM-BAND.
experiments:
  huaide:
    title: "Table IV: cars only"
    plan: {source: Fig. 8, cycle_s: 110, parts_eb: 3, parts_wb: 2, car_speed_ms: 13.5}
    levels:
      pm-band: [0.93, 35.02, 61.96, 12.88]
      maxband: [1.32, 51.38, 20.07, 43.78]
      partitioned-maxband: [1.12, 44.99, 55.09, 42.39]
      multiband: [1.07, 42.38, 14.55, 49.90]
      partitioned-multiband: [1.05, 39.87, 52.30, 50.40]
    changes:
      maxband: [42, 47]
      partitioned-maxband: [20, 28]
      multiband: [15, 21]
      partitioned-multiband: [13, 14]
    infeasible: []
    # Section V.C.2: [with partition, without]; the first has fewer stops and less delay.
    partition_helps: [[partitioned-maxband, maxband], [partitioned-multiband, multiband]]
  huaide-brt:
    title: "Table III: cars and buses"
    plan:
      source: Fig. 7
      cycle_s: 101
      parts_eb: 4
      parts_wb: 4
      car_speed_ms: 11.5
      bus_speed_ms: 12
      bus_stops: 0
    levels:
      pm-band: [1.14, 49.09, 65.01, 20.62]
      partitioned-maxband: [1.31, 52.67, 42.11, 53.17]
      partitioned-multiband: [1.24, 51.18, 20.72, 52.05]
    changes:
      partitioned-maxband: [15, 6]
      partitioned-multiband: [9, 3]
    infeasible: [maxband, multiband]
    partition_helps: []

# Table V, cars only: PM-BAND's levels, and its changes against partitioned MULTIBAND in all four.
demand:
  - {multiplier: 0.2, levels: [0.77, 21.34, 55.89, 11.54], changes: [-25, -37, 19, -75]}
  - {multiplier: 0.5, levels: [0.81, 27.02, 46.13, 9.24], changes: [-17, -24, -10, -79]}
  - {multiplier: 0.8, levels: [0.90, 28.75, 61.38, 15.39], changes: [-11, -22, 14, -66]}
  - {multiplier: 1, levels: [0.93, 35.02, 61.96, 12.88], changes: [-11, -12, 19, -74]}
  - {multiplier: 1.2, levels: [1.14, 43.92, 66.44, 20.49], changes: [-2, -1, 26, -56]}
  - {multiplier: 1.5, levels: [1.78, 71.4, 58.06, 28.3], changes: [5, 3, 29, -44]}

assumptions:
  street: >-
    The paper gives distances, red times and straight-through flows. Turning counts, left-turn
    phases, side streets and the saturation flow are not published and are assumed.
  model: >-
    The weight of a break is not published; we use 1 everywhere. Where several timings reach one
    optimum, ours comes from greenband's own rule for ties.
  simulator: >-
    The paper used VISSIM for one hour and we use SUMO. It defines neither a stop nor how far a car
    may stray before it has left a band, so those thresholds are ours.
  partition: >-
    The paper gives one partition and does not say that it changes with demand, so partitioned
    MULTIBAND keeps it at every demand.
  buses: >-
    The places of the stations and the headway are not published and are assumed. Whether a bus band
    exists depends on which links have a station.
