"""One scheme on one street, outside the workflow."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from greenband.corridor import Corridor
from greenband.inputs.scenario import Scenario, at_peak_15_min
from greenband.study.contenders import resolve_contender
from greenband.study.resolved import Contender
from greenband.study.spec import Place, spec_of
from greenband.study.sweep import Level
from greenband.study.window import require_own_traffic


def resolve_single(
    scenario: Scenario,
    scheme: str,
    options: Mapping[str, Any],
    demand: float,
    place: Place,
    direction_ratio: float | None = None,
    peak_15_min: bool = False,
) -> tuple[Corridor, Contender]:
    """The street under that traffic, and the scheme with the scenario's options under its own."""
    entry = {"scheme": scheme, "options": options}
    spec = spec_of(
        lambda key: place("scheme" if key == "schemes" else key),
        scenarios=scenario.name,
        schemes=entry,
        demand=demand,
        direction_ratio=direction_ratio,
    )
    require_own_traffic(spec, scenario.corridor, place)
    if peak_15_min:
        scenario = at_peak_15_min(scenario, place("peak_15_min"))
    contender = resolve_contender(spec.schemes[0], scenario, Path(), place("scheme"))
    return Level(spec.demand[0], *spec.direction_ratio[:1]).apply(scenario.corridor), contender
