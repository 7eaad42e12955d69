from dataclasses import replace

import pytest

from greenband.report.page import write_report
from tests.made_up import AWKWARD, case, infeasible, network, study, with_wave


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """The folder of a report with a sweep, buses, a route, failures and awkward names."""
    corridor = replace(network(branch=AWKWARD, route=AWKWARD), name=AWKWARD)
    cases = []
    for demand in (0.5, 1):
        delays = [demand * delay for delay in (100, 110, 120)]
        wave = case(AWKWARD, [0.8 * delay for delay in delays], corridor, demand, teleports=1)
        cases += [
            with_wave(wave, cars=40),
            case("given", delays, corridor, demand),
            infeasible("tight", corridor=corridor, demand=demand),
        ]
    folder = tmp_path_factory.mktemp("report 路")
    write_report(study(*cases, title=AWKWARD, notes={"street": (AWKWARD,)}), folder)
    return folder
