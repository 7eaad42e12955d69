"""A street's mean day from its counts, with a note on everything that was left out or filled in."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from greenband.corridor import Corridor, Profile
from greenband.inputs.counts.dates import DateOrder
from greenband.inputs.counts.mean_day import mean_day
from greenband.inputs.counts.notes import placed, some
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.survey import read_survey, sites_of
from greenband.inputs.counts.uncounted import with_uncounted


def read_profile(
    corridor: Corridor,
    path: Path | Sequence[Path],
    date_order: DateOrder | None = None,
    days: Sequence[str] = (),
    options: CountOptions | None = None,
) -> tuple[Profile, list[str]]:
    """It runs from the first time of day counted to the last.

    `path` is a file, a folder or several. `days` keeps only some: dates such as 2023-07-11,
    "weekdays" or "weekends". `options` answers what else the files leave open.
    """
    paths = [path] if isinstance(path, Path) else list(path)
    options = options or CountOptions()
    options = replace(
        options, date_order=date_order or options.date_order, days=days or options.days
    )
    survey = read_survey(paths, sites_of(corridor), corridor.name, options)
    notes = [
        f"signal {signal} is counted in {source}."
        for signal, sources in survey.sources.items()
        for source in sources
        if not source.endswith(f"by the id '{signal}'")
    ]
    own: list[str] = []
    day = mean_day(survey, own)
    start_s, end_s = day.blocks_s[0][0], day.blocks_s[-1][1]
    kept = slice(start_s // day.interval_s, end_s // day.interval_s)
    counted = {
        s: {m: flows[kept] for m, flows in each.items()} for s, each in day.flows_vph.items()
    }
    gaps_s = tuple((a[1] - start_s, b[0] - start_s) for a, b in pairwise(day.blocks_s))
    profile = Profile(day.interval_s, with_uncounted(corridor, counted, own), start_s, gaps_s)
    files = some(each.name for each in paths)
    return profile, [*notes, *survey.notes, *(placed(files, note) for note in own)]
