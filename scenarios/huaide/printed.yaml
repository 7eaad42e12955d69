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
    phases, side streets and the saturation flow are not published and are assumed. At least a tenth
    of the traffic turns at each signal. The streets that end in -few-turns have as little turning as
    the printed flows allow. They were added once the gains had failed on the others, so a match there
    is no independent check. On huaide and huaide-brt, the assumed westbound left at S13 is at
    capacity under the paper's splits, which adds a long queue under every band model.
  order: >-
    The paper does not give the order of the left turns. They lead here because, with one speed
    along the street, that gives the printed parts of the cars' bands and the infeasible models of
    Table III. Those matches are therefore no independent check.
  model: >-
    The weight of a break is not published; we use 1 everywhere. Where several timings reach one
    optimum, a model's plain label takes the cycle nearest to what the signals need, and centres the
    bands in the greens. That helps MAXBAND greatly, as its narrow bands leave most offsets free, and
    the paper names no such rule. A label that ends in -delay-ties chooses by greenband's traffic
    model, which is no part of the paper.
  simulator: >-
    The paper used VISSIM and we use SUMO. It does not define a stop, so that threshold is ours.
  measures: >-
    The paper names no reference speed for delay, but assumes that drivers want the band's speed, so
    delay is counted against that. A car drops out, as the paper words it, when it is once inside a
    band and later outside all of them, except while it waits at a planned break. greenband's usual
    measures count delay against the speed limit, and excuse 2 s, turning off and a band's end.
    The paper's two band measures favour PM-BAND here: its band runs on to a break, while a link
    between a rival's zones has no band, so every car on it is uncovered and drops out. The paper's
    rivals cover so much that it may have treated those links otherwise. The usual drop-out and the
    coverage of coordinated links leave out both kinds of link.
  plans: >-
    With cars only, the model fixes just the product of cycle and speed, so the tie rule picks the
    cycle. Held to the printed cycle and speeds, it gives the printed number of parts, with and
    without buses, but a worse objective. The paper's unpublished break weights and
    stations can account for that; the scenario's README has the figures.
  partition: >-
    The paper gives one partition and does not say that it changes with demand, so partitioned
    MULTIBAND keeps it at every demand.
  lanes: >-
    The paper says that some signals just saturate at 1.5 times the demand. On huaide, an assumed
    left turn is full at the counted demand, so the sweep runs on huaide-wide. There a turn has a
    second lane if one would saturate sooner than the paper says. The printed splits include our
    assumed clearances, so at 1.5 times the demand the westbound through traffic at S5 is past
    capacity on huaide-wide, and at capacity with the least turning.
  buses: >-
    The places of the stations and the headway are not published and are assumed. Whether a bus band
    exists depends on which links have a station.

differences:
  - >-
    We solve the six levels of eq. 1 one after another, not with weights. The paper does not say
    how buses rank against cars. Their stops come first here, as its plan stops no bus.
  - >-
    The red terms of eq. 9 and 18, the sign of the inbound wait in eq. 18, and eq. 27, which omits
    the buses' wait, do not follow from the geometry. Ours do.
  - >-
    The paper gives no formula for the necessary band of eq. 14. Ours is q* over the saturation flow.
  - >-
    The paper does not say how its four other models carry buses, or which weights MULTIBAND has.
    Here a bus band must cross each zone unbroken, and a link weighs its flow ratio.
