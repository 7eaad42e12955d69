from dataclasses import replace

import pytest

from greenband.analysis.ranking import rankings
from greenband.errors import InputError
from greenband.report.agency_tables import agency_blocks
from greenband.report.answer import cautions
from greenband.report.document import Paragraph, Table
from greenband.schemes.registry import make_plan
from greenband.study.contenders import with_shared_options
from greenband.study.spec import spec_of
from tests.made_up import case, study
from tests.streets import street


def test_the_report_gives_the_cost_and_the_caps_that_sumo_exceeds():
    corridor = replace(street([300]), cycle_s=(60, 60))
    options = {"effort": 0.1, "max_delay_s": {"A NBT": 40, "B NBT": 1}}
    plan = make_plan(corridor, "min-delay", options)
    cases = []
    for demand, side_s in ((1, 30), (1.2, 45)):
        free = case("free", [50, 60], corridor, demand)
        capped = case("capped", [55, 66], corridor, demand, side_delay_s=side_s)
        cases += [
            replace(free, scheme_name="min-delay", options={"effort": 0.1}),
            replace(capped, scheme_name="min-delay", options=options, plan=plan),
        ]
    (sweep,) = rankings(study(*cases)).values()
    blocks = agency_blocks(sweep, str)
    tables = {
        block.name: [[cell.text for cell in row] for row in block.rows]
        for block in blocks
        if isinstance(block, Table)
    }
    assert [row[0] for row in tables["options-capped-costs"]] == ["none", "max_delay_s"]
    runs = tables["options-capped-runs"]
    assert [(row[2].split()[-1], row[-1]) for row in runs] == [
        ("+10.0", "1 of 2"),
        ("+10.0", "2 of 2"),
    ]
    assert [row[:4] + row[5:] for row in tables["caps-capped"]] == [
        ["B", "NBT", "Delay (s/veh)", "1", "30.0", "45.0"],
        ["A", "NBT", "Delay (s/veh)", "40", "30.0", "45.0"],
    ]
    assert any(isinstance(b, Paragraph) and b.text.startswith("Cap not met: NBT") for b in blocks)
    assert "The plan of capped misses 1 of 2 caps that it was asked to keep." in cautions(sweep[0])


def test_a_shared_option_goes_to_the_schemes_that_have_it():
    spec = spec_of(str, scenarios="huaide", schemes=["isolated", "min-delay+actuated", "a.json"])
    shared = with_shared_options(spec, {"max_v_c": 0.9}, "--option")
    assert [entry.options for entry in shared.schemes] == [{}, {"max_v_c": 0.9}, {}]
    with pytest.raises(InputError, match="none of the schemes has an option 'max_vc'"):
        with_shared_options(spec, {"max_vc": 0.9}, "--option")
