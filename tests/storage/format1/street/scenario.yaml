format: 1
name: made-up street
outbound: EB
cycle_s: [60, 100]
counts: counts.csv
