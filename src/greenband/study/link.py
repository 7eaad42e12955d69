"""A study of `kind: link-delay`: one link's delay against its length, with no schemes."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from greenband.inputs.keys import Section, validate
from greenband.study.link_settings import Settings
from greenband.study.spec import check_run_count

KIND = "link-delay"


@dataclass(frozen=True)
class LinkStudy:
    settings: Settings
    kind: str = KIND


class _Keys(Section, Settings):
    """The settings, read as any other YAML of a user's."""


def resolve_link_study(values: Mapping[str, Any], path: Path) -> LinkStudy:
    settings = Settings(**dict(validate(_Keys, dict(values), path)))
    check_run_count(len(settings.lengths_m) * settings.seeds, f"{path}, seeds")
    return LinkStudy(settings)
