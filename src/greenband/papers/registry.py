"""The papers that a study may name, and the values they print."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from greenband.errors import InputError, did_you_mean
from greenband.locations import bundled_root

if TYPE_CHECKING:
    from greenband.papers.verdicts import PaperComparison
    from greenband.results import StudyResults

# Each has a module here with `compare(results, printed)`, and a printed.yaml in this scenario.
PAPERS = {
    "wen2023": "wen2023",
    "ma2019": "huaide",
    "feng2022": "feng2022",
    "yao2021": "suzhou",
}


def require_paper(name: str, place: str = "paper") -> None:
    if name not in PAPERS:
        raise InputError(place, f"unknown paper '{name}'", did_you_mean(name, PAPERS))


def printed_values(name: str) -> Any:
    from greenband.inputs.yaml_file import read_yaml

    require_paper(name)
    return read_yaml(bundled_root() / "scenarios" / PAPERS[name] / "printed.yaml")


def compare_with_paper(name: str, results: "StudyResults") -> "PaperComparison":
    printed = printed_values(name)
    module = import_module(f"greenband.papers.{name}")
    return cast("PaperComparison", module.compare(results, printed))
