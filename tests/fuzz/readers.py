"""For each reader, sound files to damage, and what a user would do with each."""

import io
import shutil
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import xlwt
from openpyxl import Workbook

import greenband
from greenband.cli import check, import_sumo, import_utdf
from greenband.cli.plan_summary import print_plan
from greenband.errors import InputError
from greenband.exports.counted_scenario import write_counted_scenario
from greenband.inputs.counts.importer import import_counts
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.profile import read_profile
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.inputs.utdf.streets import list_streets
from greenband.storage.records import to_json, write_record
from greenband.study.files import load_study
from tests.inputs.counts import layouts
from tests.inputs.files import ELM_STREET, grid, import_folder, signal_rows, write_folder
from tests.studies import CHECKOUT
from tests.sumo_networks import logic, write_town

INPUTS = CHECKOUT / "tests" / "inputs"
STORED = CHECKOUT / "tests" / "storage" / "format1"
SETTINGS = {
    **{"format": 1, "name": "Main", "outbound": "EB", "cycle_s": [60, 120], "speed_kmh": [40, 50]},
    **{
        "yellow_s": 3.5,
        "min_green_s": 6,
        "lanes": {"through": 2, "left": 1},
        "notes": ["Made up."],
    },
    "schemes": {"multiband": {"power": 2}, "partitioned-maxband": {"zones": ["A-B", "C"]}},
    "transit": {
        "headway_s": 120,
        "stations": [{"after": "A", "direction": "EB", "distance_m": 90}],
    },
    "routes": [{"name": "r", "signals": ["A", "B"], "enter": "SB", "leave": "NB", "volume_vph": 9}],
}
STUDY = """\
{title: Main, scenarios: [street], baseline: isolated, demand: [1, 1.2], direction_ratio: 2,
 plans: hold, seeds: [1, 2], warmup_s: 30, duration_s: 60, drivers: own-speed, paper: wen2023,
 schemes: [isolated, mine.json, {label: m, scheme: maxbandlam, options: {zone_size: [2, 3]}},
  {label: g, scheme: given, options: {plan: mine.json}}]}
"""


class Sample(NamedTuple):
    file: Path  # in the scratch folder
    use: Callable[[], object]


def tables(scratch):
    elm = import_folder(scratch / "elm")
    alone = [_copy(path, scratch) for path in sorted(INPUTS.glob("shapes/*.csv"))]
    alone += _workbooks(grid(signal_rows()), scratch)
    plain = write_folder(scratch / "plain", SETTINGS)
    town = shutil.copytree(CHECKOUT / "scenarios/generated-grid", scratch / "grid")
    return [
        Sample(town / "links.csv", partial(check.command, str(town))),
        *(Sample(path, partial(check.command, str(path))) for path in alone),
        *(Sample(path, partial(_check_and_time, elm)) for path in sorted(elm.glob("*.csv"))),
        Sample(plain / "signals.csv", partial(check.command, str(plain))),
    ]


def yaml_files(scratch):
    street = write_folder(scratch / "street", SETTINGS)
    write_record(scratch / "mine.json", greenband.plan(street, "isolated"))
    (scratch / "study.yaml").write_text(STUDY)
    day = shutil.copytree(STORED / "street", scratch / "day")
    given = write_folder(scratch / "given", {"schemes": {"given": {"plan": "../mine.json"}}})
    studies = (scratch / "study.yaml", _copy(CHECKOUT / "workflow/studies/cui2021.yaml", scratch))
    return [
        *(
            Sample(f / "scenario.yaml", partial(check.command, str(f)))
            for f in (street, day, given)
        ),
        *(Sample(path, partial(_save_study, path)) for path in studies),
    ]


def counts(scratch):
    street = shutil.copyfile(INPUTS / "counts/files/street.csv", scratch / "Quarry Road.csv")
    files = [_copy(p, scratch) for p in sorted(INPUTS.glob("counts/files/*")) if p.stem != "street"]
    samples = [Sample(path, partial(_import_counts, street, path)) for path in files]
    for layout in layouts.LAYOUTS:
        (folder := scratch / layout.__name__).mkdir()
        layout(folder)
        use = partial(_import_counts, street, folder)
        samples += [Sample(path, use) for path in sorted(folder.rglob("*.*"))[:1]]
    day = shutil.copytree(STORED / "street", scratch / "day")
    return [*samples, Sample(day / "counts.csv", partial(check.command, str(day)))]


def utdf(scratch):
    files = [_copy(path, scratch) for path in (ELM_STREET, *sorted(INPUTS.glob("utdf/quarry/*")))]
    return [Sample(path, partial(_import_streets, path)) for path in files]


def plans(scratch):
    day = greenband.load(STORED / "street")
    stored = {"periods": "periods.json"} | {
        name: f"plans/street/x1/{name}/plan.json" for name in ("maxband", "schedule")
    }
    streets = {}
    for name, path in stored.items():
        streets[shutil.copy(STORED / "output" / path, scratch / f"{name}.json")] = day
    elm = greenband.load(import_folder(scratch / "elm"))
    for street, scheme in ((elm, "given"), (day, "actuated"), (day, "isolated+actuated")):
        write_record(path := scratch / f"{scheme}.json", greenband.plan(street, scheme))
        streets[path] = street
    return [Sample(path, partial(_run_plan, street, path)) for path, street in streets.items()]


def sumo_files(scratch):
    program = logic("A0", (20, "GGgg", "rrrr"), (3, "yyyy", "rrrr"), (30, "rrrr", "GGgg"))
    configuration = write_town(scratch / "town", additional=program)
    use = partial(_import_town, configuration)
    return [Sample(path, use) for path in sorted(configuration.parent.iterdir())]


READERS = {"table": tables, "yaml": yaml_files, "counts": counts, "utdf": utdf, "plan": plans}
READERS |= {"sumo": sumo_files}


def _copy(path, scratch):
    return Path(shutil.copyfile(path, scratch / path.name))


def _workbooks(rows, scratch):
    new, old = Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Signals")
    for index, row in enumerate(rows):
        new.active.append(row)
        for column, value in enumerate(row):
            sheet.write(index, column, value)
    new.save(scratch / "new.xlsx")
    old.save(scratch / "old.xls")
    return [scratch / "new.xlsx", scratch / "old.xls"]


def _check_and_time(folder):
    check.command(str(folder))
    greenband.plan(folder, "given")


def _save_study(path):
    to_json(load_study(path, "greenband run")).encode()


def _import_counts(street, path):
    counted = import_counts(str(street), [path], CountOptions())
    with TemporaryDirectory() as scratch:
        write_counted_scenario(Path(scratch, "new"), counted, [path])
    if path.is_file():
        read_profile(greenband.load(street).corridor, path)


def _import_streets(path):
    import_utdf.command(path)
    for street in list_streets(Network(read_utdf(path)))[:2]:
        with TemporaryDirectory() as scratch:
            with redirect_stdout(said := io.StringIO()):
                import_utdf.command(path, street.name, out=Path(scratch, "new"))
            try:
                greenband.load(Path(scratch, "new"))
            except InputError as error:
                warned = "nothing will run until it is corrected" in said.getvalue()
                assert warned, f"what was imported does not load: {error}"


def _import_town(configuration):
    with TemporaryDirectory() as scratch:
        import_sumo.command([configuration], Path(scratch, "new"))
        greenband.plan(Path(scratch, "new"), "given")


def _run_plan(street, path):
    plan = greenband.plan(street, path)
    print_plan(street.corridor, plan)
    to_json(plan).encode()
