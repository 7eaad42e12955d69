"""The search behind `min-delay`: whole-second plans, scored by the flow model.

Read it from `least_delay`, which runs the steps, down:

- `first_plan`, `zones` and `kept_bands` make plans to start from, and `pairwise` makes their
  choices where costs fall on pairs of neighbours.
- `caps` runs it again with fines, until an agency's caps are met.
- `with_trials` runs it by turns with a simulator. `calibration` fits the model's lanes to those
  runs, and `surges` takes from them when traffic comes from outside.
- `bench` holds one plan under the flow model, and anneals it.
- `loops`, `moves` and `updating` are the compiled inner loops. They see only `tables`.
- `layout` fills those tables from `controllers` and their `neighbours`, and reads plans back.
"""
