"""A finished study in memory: what summaries and reports are made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from greenband.corridor import Corridor, Plan
from greenband.metrics.records import RunMetrics, TrajectorySample
from greenband.metrics.selection import AutoSeeds


@dataclass(frozen=True)
class Run:
    seed: int
    status: Literal["ok", "infeasible", "failed"]
    metrics: RunMetrics | None = None
    reason: str | None = None  # why there are no metrics


@dataclass(frozen=True)
class Case:
    """One scheme on one scenario at one demand, over all seeds."""

    scenario: str
    scheme: str  # the study's label for it, by default the scheme's name
    demand: float
    corridor: Corridor  # at this demand
    plan: Plan | None  # None if planning crashed
    runs: tuple[Run, ...]
    trajectories: TrajectorySample | None = None  # of the first seed
    scheme_name: str | None = None  # the scheme behind the label
    options: Mapping[str, Any] = field(default_factory=dict)  # those not left at their default
    direction_ratio: float | None = None  # inbound traffic over outbound, if the study sets it


@dataclass(frozen=True)
class Provenance:
    command: str
    versions: Mapping[str, str]
    input_hashes: Mapping[str, str]


@dataclass(frozen=True)
class StudyResults:
    title: str
    baseline: str | None  # the scheme that the others are compared against
    warmup_s: int
    duration_s: int
    drivers: Literal["own-speed", "plan-speed"]
    cases: tuple[Case, ...]
    notes: Mapping[str, tuple[str, ...]]  # by scenario: assumptions and warnings about its data
    provenance: Provenance
    description: str = ""
    paper: str | None = None  # the paper that the study reproduces
    held_plan_demand: float | None = None  # if plans are held fixed, the demand they were timed for
    auto_seeds: AutoSeeds | None = None  # the rule, if schemes ran only while in contention
    defaults: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # in use, by scenario
