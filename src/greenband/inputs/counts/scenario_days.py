"""The counts and history that a scenario.yaml names."""

from dataclasses import replace
from pathlib import Path

from greenband.corridor import Corridor, Profile, time_of_day
from greenband.errors import InputError
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.profile import read_profile
from greenband.inputs.counts.survey import files_in
from greenband.inputs.settings import Settings
from greenband.inputs.text_file import named_path


def with_days(
    corridor: Corridor, settings: Settings, settings_file: Path
) -> tuple[Corridor, list[Path], list[str]]:
    """The corridor, the files read, and notes on them."""
    if settings.counts is None:
        remedy = "Name the day to simulate under counts."
        raise InputError(f"{settings_file}, history", "there is a history but no day", remedy)
    names = filter(None, (settings.counts, settings.history))
    files = [named_path(name, settings_file.parent) for name in names]
    options = CountOptions(settings.date_order, asks=False)  # scenario.yaml has no key to answer
    day, notes = read_profile(corridor, files[0], options=options)
    history = None
    if settings.history:
        history, more = read_profile(corridor, files[1], options=options)
        notes += more
        if _span(history) != _span(day):
            problem = f"it covers {_span(history)}, but {files[0].name} covers {_span(day)}"
            raise InputError(str(files[1]), problem, "Give both the same times of day.")
    notes.append(
        f"Traffic follows {files[0].name}. A run starts at {time_of_day(day.starts_at_s)}, "
        f"and its warm-up and duration must add up to {day.length_s} s to cover all the counts."
    )
    return (
        replace(corridor, day=day, history=history),
        [file for path in files for file in files_in(path)],
        notes,
    )


def _span(profile: Profile) -> str:
    start_s = profile.starts_at_s
    return f"{time_of_day(start_s)} to {time_of_day(start_s + profile.length_s)}"
