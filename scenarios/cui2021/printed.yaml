# Results as printed in the paper.
format: 1
citation: >-
  Cui, Y., Yu, Y. and Wang, D. (2021). Impact of the link length on the delay in two-way signal
  coordination. IEEE Access 9. doi:10.1109/ACCESS.2021.3113695

# Table 3, by cycle in s. Each critical length is [mean, standard deviation, range].
critical_lengths_m:
  "40": [[101, 3.83, 8], [319, 6.83, 16], [548, 8.33, 20], [786, 11.78, 28]]
  "60": [[149, 6.00, 12], [477, 11.49, 24], [824, 11.55, 28]]
  "80": [[199, 9.45, 20], [637, 17.09, 36]]
  "100": [[248, 12.00, 24], [796, 22.98, 48]]

# Section III, with 15% left turns
cycle_s_by_flow_vph: {"800": 40, "980": 60, "1070": 80, "1120": 100}

# Section IV, on Fig. 13 and Fig. 14
greatest_impact_percent: {cycles: 22, left_shares: 25}

differences:
  - Eq. 4 divides by 3C where the green is meant.
  - >-
    Eq. 7 and 9 take each queue to end with its green. Above 43.75% left turns it does not, and we
    add the wait of the queue left over. The paper's own cases lie below that.
  - >-
    The paper rounds its cycles and splits to whole seconds, and its ranges are all multiples of
    4 m. We round neither, which does not explain why dispersion moves our critical lengths further.
  - >-
    The paper reads a critical length at a peak of the least delay. Ours is where the two
    progressions tie. The two agree without dispersion, and drift apart with it as the peaks flatten.
