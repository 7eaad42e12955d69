# Results as printed in the paper. Bands are in cycles, both directions together.
format: 1
citation: >-
  Wen, X., Wang, D., Jin, S., Qian, G. and Zhu, Y. (2023). A signal coordination model for long
  arterials considering link traffic flow characteristics. Sustainability 15, 14874.
  doi:10.3390/su152014874

# By the study's label. A zone is [first signal, last signal, two-way band, EB band in s, WB band in s].
# Each zone has a cycle, and an offset for each signal, which counts from the signal before.
plans:
  maxbandlam:
    source: Table 6
    zones:
      - [1, 4, 1.058, 63, 63]
      - [5, 10, 1.112, 51, 51]
      - [11, 15, 1.113, 68, 66]
      - [16, 20, 1.167, 67, 66]
    cycles_s: [120, 92, 120, 114]
    offsets_s: [[0, 31, 37, 53], [0, 16, 47, 33, 60, 40], [0, 58, 16, 29, 48], [0, 19, 47, 36, 47]]
    total_link_band: 2.6695
    mean_zone_band: 1.1125
  maxbandla-1:
    source: Table 7
    zones:
      - [1, 4, 1.058, 63, 63]
      - [5, 7, 1.168, 64, 65]
      - [8, 10, 1.112, 64, 64]
      - [11, 13, 1.145, 53, 52]
      - [14, 17, 1.113, 65, 64]
      - [18, 20, 1.167, 54, 53]
    cycles_s: [120, 111, 115, 92, 116, 92]
    offsets_s: [[0, 29, 63, 53], [0, 21, 45], [0, 70, 43], [0, 58, 36], [0, 41, 47, 31], [0, 36, 63]]
    total_link_band: 2.2236
    mean_zone_band: 1.1272
  maxbandla-2:
    source: Table 8
    # Several partitions reach this model's optimum. This scheme of the study is held to the printed one.
    held: maxbandla-2-table8
    zones:
      - [1, 5, 1.058, 63, 63]
      - [6, 9, 1.142, 63, 63]
      - [10, 15, 1.106, 67, 66]
      - [16, 20, 1.167, 67, 66]
    cycles_s: [120, 111, 120, 114]
    offsets_s: [[0, 30, 53, 54, 34], [0, 43, 33, 59], [0, 26, 58, 15, 29, 49], [0, 20, 47, 36, 70]]
    total_link_band: 2.5869
    mean_zone_band: 1.11825

# Table 5. Its zones follow the text, as the table's rows are out of line. Signals 9 and 20 stand alone.
synchro:
  zones:
    - [1, 2, 1.0375, 41, 42]
    - [3, 8, 0.5222, 23, 24]
    - [10, 19, 0.25, 12, 13]
  total_link_band: 1.0695

# Section 3.2: [scheme, reference, change in total link band, change in mean zone band]
band_changes:
  - [maxbandla-1, maxbandlam, -0.167, 0.013]
  - [maxbandla-2, maxbandlam, -0.031, 0.005]
  - [maxbandla-2, maxbandla-1, 0.163, -0.008]

# Section 3.3, on Fig. 4-6. The text gives the order of the schemes, and two values.
simulated:
  maxbandlam_delay_s: 23.8
  synchro_delay_s: 23.5
  # By each model's label, the label of its printed timings.
  timings: {maxbandlam: table6-lam, maxbandla-1: table7-la-1, maxbandla-2-table8: table8-la-2}
  # [flows, better scheme, worse scheme, in what]
  orders:
    - [all, maxbandlam, maxbandla-1, [delay, stops, speed]]
    - [all, maxbandlam, maxbandla-2-table8, [delay, stops, speed]]
    - [all, maxbandla-2-table8, maxbandla-1, [delay, speed]] # both are called second in stops
    - [through, maxbandlam, maxbandla-2-table8, [delay, stops, speed]]

assumptions:
  weights: >-
    The paper gives neither the saturation flow nor the power in its link weights. We use 3800 veh/h
    for the two through lanes and power 2, the pair that gives its two MaxBandLA totals, which are
    therefore not independent checks.
  held: >-
    Several partitions reach the optimum of MaxBandLA-2. Its zones and mean band are compared with
    our own optimum, and all else with maxbandla-2-table8, which is given the paper's zones.
  printed: >-
    The cycles, offsets and splits are the printed ones. Each offset is read as the time from the
    start of the EB green at the signal before. The left-turn orders are not printed; ours give the
    widest bands that the paper's model allows on those offsets, and otherwise lead. The offsets
    seem to leave out the queue clearance time, and as printed they favour eastbound traffic.
    The labels that end in -queues take that time off each offset, as eq. 9 does. They were added
    once the printed offsets had failed, so a match there is no independent check.
  ties: >-
    Many timings share one band optimum, and the paper does not say how it chose. The plain labels
    take the cycle nearest to what the signals need and put each band in the middle of its greens.
    Those that end in -delay-ties choose by greenband's traffic model, which is no part of the paper.
  street: >-
    Lanes, bay lengths, clearances and minimum greens are not published and are assumed. Traffic
    joins and leaves between signals to make neighbouring counts agree.
  simulator: >-
    The paper used SimTraffic and we use SUMO. Our delay at a signal is the time lost since the stop
    line before, and our speed is the mean over the arterial, turning vehicles included: the paper's
    speed of all flows takes in the side streets too.
  synchro: Synchro is proprietary, and its plan is not printed in full, so it is not simulated.

differences:
  - >-
    Eq. 9 has the inbound red where the inbound queue clearance time is meant, and the loop equation
    of section 2.1 has the wrong sign on the second signal's left turns. Ours follows the geometry.
  - >-
    Section 3.1 limits the change of speed between links both to 7.9 km/h and to 0.0121 s/m of its
    inverse. The two agree near 49 km/h only. We use the second, as eq. 14 and 15 do.
  - >-
    Table 1 counts an offset between the centres of two reds. The printed offsets fit the printed
    bands best if they count between the starts of two greens and leave out the queue clearance
    time of eq. 9. Our own plans keep that time, which shortens the offset across each link.
  - >-
    We solve each zone alone and find the best chain of zones. That gives the optimum of the paper's
    single model, which the option method: single-milp solves.
