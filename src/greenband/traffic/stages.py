"""A signal's rings as a single run of stages, for controllers that know no overlaps."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from greenband.corridor import Movement
from greenband.traffic.phasing import Phase, Phasing, Splits


class Stage(NamedTuple):
    block: int
    running: tuple[Phase, ...]
    ending: tuple[Phase, ...]  # the others run on into the block's second stage


def stages_of(phasing: Phasing) -> list[Stage]:
    """In leading order: each block's left turns together, then its through movements."""
    stages = []
    for index, block in enumerate(phasing.blocks):
        if leading := tuple(ring[0] for ring in block if len(ring) == 2):
            stages.append(Stage(index, tuple(ring[0] for ring in block), leading))
        if closing := tuple(ring[-1] for ring in block):
            stages.append(Stage(index, closing, closing))
    return stages


def splits_of_stages(stages: Sequence[Stage], durations_s: Sequence[float]) -> Splits:
    """Durations include yellow and all-red."""
    phase_s: dict[Movement, float] = defaultdict(float)
    barrier_s = 0.0
    for stage, duration_s in zip(stages, durations_s, strict=True):
        barrier_s += duration_s if stage.block == 0 else 0
        for phase in stage.running:
            phase_s[phase.key] += duration_s
    return Splits(sum(durations_s), barrier_s, dict(phase_s))
