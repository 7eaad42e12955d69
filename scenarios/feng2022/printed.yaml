# Results as printed in the paper.
format: 1
citation: >-
  Feng, L., Zhao, X., Lin, H. and Li, R. (2022). Urban arterial signal coordination using spatial
  and temporal division methods. Journal of Advanced Transportation, 2022.

# Section 6: the delay that method D saves against method C, in percent, by direction ratio.
gains:
  - {ratio: 0.5, percent: 26.33}
  - {ratio: 1, percent: 20.99}
  - {ratio: 2, percent: 18.06}

assumptions:
  data: >-
    The data differ. The paper's counts from Guilin and its distances are not published, so the
    street and its traffic are generated. Sizes need not agree even if the method is the same.
  day: >-
    The paper simulates 48 hours. In feng2022-short a day takes two hours, so the counts behind
    each plan are staler and plan changes come closer together than on a real street.
  methods: >-
    All four methods use the same MAXBAND and the same bound on the cycle. B and C are timed from
    two earlier days. A and D start from those days and then follow their detectors. The paper
    does not say how C was timed; here it is the best of three plans by predicted delay. The paper
    runs a new plan in every system cycle; here one must promise a tenth less delay.
  simulator: >-
    The paper used VISSIM and kept the side streets' greens as they were. Here SUMO runs every
    movement, splits follow the traffic, and delay covers all vehicles.
