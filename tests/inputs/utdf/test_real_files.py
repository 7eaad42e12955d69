"""Against published Synchro files, where they lie beside the checkout."""

import csv
from functools import cache

import pytest

from greenband.checker import check_plan
from greenband.errors import InputError
from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import load_scenario
from greenband.inputs.utdf.importer import import_street
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.inputs.utdf.streets import list_streets
from greenband.schemes.registry import make_plan
from tests.real_data import DATA

TEMPE = "arizona/tempe.utdf.csv"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the published files are not here")


@cache
def network(file):
    return Network(read_utdf(DATA / file))


def loaded(folder, file, street):
    imported = import_street(network(file), street)
    write_scenario(folder, imported.corridor, imported.notes)
    return load_scenario(folder).corridor


def raw_cells(file):
    """Read apart from the importer: {(section, record, node): {column: text}}."""
    cells, section, header = {}, "", []
    with (DATA / file).open(newline="") as lines:
        for row in filter(None, csv.reader(lines)):
            if row[0].startswith("["):
                section = row[0]
            elif row[0] == "RECORDNAME":
                header = row
            elif len(row) > 2:
                cells[section, row[0], row[1]] = dict(zip(header, row, strict=False))
    return cells


def file_phases(cells, node, controller, column):
    """Start, Yield and End of every phase of a lane group, on the system clock."""
    names = [f"{kind}Phase{index}" for kind in ("", "Perm") for index in range(1, 5)]
    phases = filter(None, (cells.get(("[Lanes]", name, node), {}).get(column) for name in names))
    return [
        [
            float(cells["[Phases]", name, controller][f"D{phase}"])
            for name in ("Start", "Yield", "End")
        ]
        for phase in phases
    ]


@pytest.mark.parametrize(
    ("file", "street", "signals"),
    [
        ("arizona/grand_ave.utdf.csv", "Grand Ave", 20),
        (TEMPE, "University Drive", 22),
        ("shallowford/shallowford.utdf.csv", "Shallowford Road", 8),
    ],
)
def test_arterial_greens_start_and_end_when_the_file_says(tmp_path, file, street, signals):
    corridor, cells = loaded(tmp_path, file, street), raw_cells(file)
    assert len(corridor.signals) == signals
    for timing in make_plan(corridor, "given").signals:
        controller = corridor.signal(timing.id).controller or timing.id
        assert timing.cycle_s == float(cells["[Timeplans]", "Cycle Length", controller]["DATA"])
        volumes = cells["[Lanes]", "Volume", timing.id]
        for movement, diagonal in (("EBT", "SET"), ("WBT", "NWT")):
            column = diagonal if volumes.get(diagonal) else movement
            assert corridor.signal(timing.id).volume_vph(movement) == float(volumes[column])
            phases = file_phases(cells, timing.id, controller, column)
            # An overlap stays green where one of its phases hands over to another.
            handovers = {start for start, _, _ in phases} & {end for _, _, end in phases}
            changes = [
                [round((timing.offset_s + at_s) % timing.cycle_s, 1) for at_s in times_s]
                for times_s in ((g.start_s, g.start_s + g.green_s) for g in timing.greens[movement])
            ]
            assert {start for start, _ in changes} == {s for s, _, _ in phases} - handovers
            assert {end for _, end in changes} == {y for _, y, e in phases if e not in handovers}


def test_every_long_street_of_tempe_imports_safely(tmp_path):
    streets = [street for street in list_streets(network(TEMPE)) if len(street.signals) >= 5]
    assert len(streets) == 22
    for street in streets:
        corridor = loaded(tmp_path / street.name, TEMPE, street.name)
        assert tuple(corridor.positions_m) == street.signals
        assert {v.kind for v in check_plan(corridor, make_plan(corridor, "given"))} <= {"min-green"}
        retimed = make_plan(corridor, "isolated")
        assert retimed.signals
        assert check_plan(corridor, retimed) == []


def test_bullheads_impossible_volume_is_named(tmp_path):
    with pytest.raises(InputError, match="7732 veh/h is impossible for NBT at signal 39"):
        loaded(tmp_path, "arizona/bullhead.utdf.csv", "SR 95")
