"""The bundled studies hold the runs that their papers' verdicts need."""

from functools import cache

import pytest
import yaml

from greenband.papers.trial import DELAY_TIES
from greenband.schemes.registry import BUILT_IN, parse_options
from greenband.study.files import bundled_studies, load_study

NOT_FIXED_TIME = {"given", "actuated", "max-pressure", "time-of-day", "space-time"}
ALL_SCHEMES = ("all-schemes", "all-schemes-huaide")


@cache
def contenders(name):
    study = load_study(bundled_studies()[name], "test")
    return {street.name: street.contenders for street in study.streets}


@pytest.mark.parametrize("name", ["wen2023", "ma2019", "ma2019-demand", "yao2021", *ALL_SCHEMES])
def test_delay_based_ties_are_labelled_and_stand_beside_simple_ones(name):
    for entries in contenders(name).values():
        options = {e.label: parse_options(e.scheme, e.options).model_dump() for e in entries}
        tuned = [label for label, own in options.items() if own.get("ties") == "predicted"]
        assert tuned
        for label in tuned:
            assert label.endswith(DELAY_TIES)
            assert options[label.removesuffix(DELAY_TIES)] == options[label] | {"ties": "simple"}


def test_every_fixed_time_scheme_runs_on_each_papers_street():
    streets = {street: own for name in ALL_SCHEMES for street, own in contenders(name).items()}
    same = {"network-maxband"}  # as maxband, on one street
    assert {"wen2023", "huaide", "huaide-brt", "suzhou", "feng2022-peak"} == set(streets)
    for entries in streets.values():
        assert {entry.scheme for entry in entries} == set(BUILT_IN) - NOT_FIXED_TIME - same
    assert len({tuple(entry.label for entry in entries) for entries in streets.values()}) == 1


def test_the_studies_of_every_scheme_differ_only_in_their_streets():
    first, second = (yaml.safe_load(bundled_studies()[name].read_text()) for name in ALL_SCHEMES)
    differing = {key for key in first | second if first.get(key) != second.get(key)}
    assert differing == {"title", "description", "scenarios"}
