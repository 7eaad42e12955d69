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
    The paper simulates 48 hours. We simulate one day, after two days of counts to learn from.
  methods: >-
    The paper does not say how it timed C, so each method runs in two versions. Those labelled plain
    follow its words: MAXBAND may take any cycle of Table 5, and A and D run a new plan in every
    system cycle. As the side streets' greens are fixed in seconds, a band widens with the cycle, so
    plain MAXBAND favours the longest. In greenband's versions a cycle stays near what the traffic
    needs, the traffic model picks the best of a few plans, and a new plan must promise a tenth less
    delay. B-time and C-one-plan, which are timed in advance, also try the whole range of cycles in
    steps of 5 s, and SUMO trials of the busiest hour choose among C's best plans.
  development: >-
    The street was fixed before any method ran on it, but greenband's timing was not. Its Webster
    cycle, its choice of cycles and its changes of plan were corrected after first runs at a ratio
    of 0.5, on the same seeds. The sweeps of the cycle came after a first full study, once a single
    plan on another cycle had beaten C.
  periods: >-
    Section 4.3 updates D's periods, but does not say how they change a plan. Ours start each period
    from the flows that it had on earlier days, and otherwise run A's loop. D against A is therefore
    shown without a verdict.
  ratio: >-
    The paper does not say which direction its ratio divides by. Ours is southbound over northbound,
    and the street is nearly symmetric, so the printed gains at 0.5 and 2 could be swapped.
  simulator: >-
    The paper used VISSIM and we use SUMO. Drivers keep their own speed, whatever the band's.
  measures: >-
    Delay covers all vehicles. The paper holds that the side streets' delay is the same under every
    method, as their greens are. Here it grows with the cycle, so the gain is also given for each
    passage of a signal on the arterial's approaches alone.

differences:
  - >-
    Eq. 1 is taken in veh/h, for the widest band that a link could have. In eq. 2 we subtract the
    arterial's own turns at the second signal, where the text names those of the side street.
  - >-
    The threshold of 0.386 is that of the text, although Table 1 has 0.193 for two-way streets. A
    link that Table 1 says must be coordinated is never cut for want of capacity.
  - >-
    The periods come from an exact ordered clustering, not from simulated annealing. The paper only
    sketches its index for their number, so we ask for the five that its Table 7 has.
  - >-
    The system cycle of eq. 31 is printed as a pair of the longest and shortest cycles. We take the
    longest.
  - >-
    Eq. 22 has the wrong cycle in its third row, and eq. 28 joins two sets where it means to add
    their lengths. We also use it between equal cycles, which eq. 29 leaves out.
  - >-
    The paper does not say how a signal moves to a new plan. Ours lengthens all its greens, the side
    street's too, for up to three cycles, and the controller waits for that before it plans again.
    A signal that is a zone of its own runs Webster's cycle.
