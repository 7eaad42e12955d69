"""A study with every name looked up and every input read. It is saved as study.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from greenband.corridor import Corridor
from greenband.metrics.selection import AutoSeeds
from greenband.results import Provenance
from greenband.study.sweep import Level


@dataclass(frozen=True)
class Contender:
    """A scheme with its options, under the label that results show."""

    label: str
    scheme: str
    options: Mapping[str, Any]
    file_hashes: Mapping[str, str]  # of the files that its options name
    builds_on: tuple[str, ...] = ()  # the schemes that its options name


@dataclass(frozen=True)
class Street:
    name: str
    corridor: Corridor
    contenders: tuple[Contender, ...]
    notes: tuple[str, ...]
    defaults: tuple[str, ...] = ()


@dataclass(frozen=True)
class Study:
    title: str
    description: str
    paper: str | None
    baseline: str | None
    levels: tuple[Level, ...]
    held_level: Level | None  # plans are timed for this level alone; None re-times at each
    seeds: tuple[int, ...]
    warmup_s: int
    duration_s: int
    drivers: Literal["own-speed", "plan-speed"]
    provenance: Provenance
    streets: tuple[Street, ...]
    plan_limit_s: int | None = None
    auto_seeds: AutoSeeds | None = None
    seed_counts: Mapping[str, int] = field(default_factory=dict)  # of cases that run only the first
