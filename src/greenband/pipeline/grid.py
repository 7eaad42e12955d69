"""A study spread out over its files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from greenband.pipeline import layout
from greenband.study.resolved import Contender, Street, Study
from greenband.study.sweep import Level


@dataclass(frozen=True)
class Cell:
    """One scheme on one street at one level."""

    street: Street
    level: Level
    contender: Contender
    timed_for: Level
    seeds: tuple[int, ...] = ()

    @property
    def key(self) -> str:
        return self.path("{scenario}/{level}/{scheme}")

    def path(self, pattern: str, seed: int | None = None) -> str:
        level = self.timed_for if pattern in (layout.PLAN, layout.SHEETS) else self.level
        scenario, scheme = layout.slug(self.street.name), layout.slug(self.contender.label)
        return pattern.format(scenario=scenario, level=level.name, scheme=scheme, seed=seed)


def cells(study: Study) -> Iterator[Cell]:
    for street in study.streets:
        for level in study.levels:
            for contender in street.contenders:
                cell = Cell(street, level, contender, study.held_level or level)
                yield replace(cell, seeds=study.seeds[: study.seed_counts.get(cell.key)])


def paths(study: Study, pattern: str) -> list[str]:
    """Every file of one kind, once."""
    return list(dict.fromkeys(c.path(pattern, seed) for c in cells(study) for seed in c.seeds))
