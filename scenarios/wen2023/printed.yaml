# Results as printed in the paper. Bands are in cycles, both directions together.
format: 1
citation: >-
  Wen, X., Wang, D., Jin, S., Qian, G. and Zhu, Y. (2023). A signal coordination model for long
  arterials considering link traffic flow characteristics. Sustainability 15, 14874.
  doi:10.3390/su152014874

# By the study's label. A zone is [first signal, last signal, two-way band, EB band in s, WB band in s].
plans:
  maxbandlam:
    source: Table 6
    zones:
      - [1, 4, 1.058, 63, 63]
      - [5, 10, 1.112, 51, 51]
      - [11, 15, 1.113, 68, 66]
      - [16, 20, 1.167, 67, 66]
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
  ties: >-
    Many timings share one band optimum, and the paper does not say how it chose. Ours come from
    greenband's own rule for ties, so cycles and offsets differ from those printed.
  street: >-
    Lanes, bay lengths, clearances and minimum greens are not published and are assumed. Traffic
    joins and leaves between signals to make neighbouring counts agree.
  simulator: >-
    The paper used SimTraffic and we use SUMO. Our delay at a signal is the time lost since the stop
    line before, and our speed is the mean over the arterial, turning vehicles included: the paper's
    speed of all flows takes in the side streets too.
  synchro: Synchro is proprietary, and its plan is not printed in full, so it is not simulated.
