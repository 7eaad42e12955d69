format: 1
name: "A grid of 12 (generated)"
cycle_s: [60, 120]
speed_kmh: [45, 55]
speed_limit_kmh: 55
saturation_flow_vphpl: 1800
corridors:
  Street 1: [R1C1, R1C2, R1C3, R1C4]
  Street 2: [R2C1, R2C2, R2C3, R2C4]
  Street 3: [R3C1, R3C2, R3C3, R3C4]
  Avenue 1: [R1C1, R2C1, R3C1]
  Avenue 2: [R1C2, R2C2, R3C2]
  Avenue 3: [R1C3, R2C3, R3C3]
  Avenue 4: [R3C4, R2C4, R1C4]
notes:
- 'Warning: the grid and all its counts are generated. It is no real place.'
