import fcntl
import json
from importlib.metadata import version
from pathlib import Path

import pytest

import greenband.api
from greenband.cli.invocation import Invocation
from greenband.errors import InputError
from greenband.inputs.scenario import load_scenario
from greenband.pipeline.default_folder import output_folder, table_of
from greenband.pipeline.folder import prepared_folder
from greenband.pipeline.locks import STUDY_LOCK
from tests.studies import CHECKOUT, invoke, write_scenario

PLAN = ("plan", "street", "--scheme", "isolated")


@pytest.fixture(autouse=True)
def beside_a_street(tmp_path, monkeypatch):
    write_scenario(tmp_path / "street")
    monkeypatch.chdir(tmp_path)


def test_version(capsys):
    assert invoke(capsys, "--version") == f"greenband {version('greenband')}\n"


def test_what_follows_two_dashes_goes_to_snakemake():
    invocation = Invocation(("run", "--", "-n", "--", "all"))
    assert (invocation.own_arguments, invocation.snakemake_options) == (
        ("run",),
        ("-n", "--", "all"),
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("compar street", "No such command"),
        ("compare", "Missing argument"),
        ("compare street --seed 2", "No such option"),
        ("compare street --seeds two", "--seeds"),
        ("compare street --seeds 0", "--seeds: 0 is not a number of seeds"),
        ("compare street --seeds 99999999999", "--seeds"),
        ("compare street --demand 1,much", "--demand: "),
        ("compare street --demand nan", "--demand: "),
        ("compare street --demand=-1", "--demand: "),
        ("compare street --demand ,", "--demand: the list is empty"),
        ("compare street --warmup=-1", "--warmup: "),
        ("compare street --cores 0", "--cores"),
        ("compare street --schemes pmband", "Did you mean 'pm-band'?"),
        ("compare street --schemes given", "field"),
        ("compare street --schemes isolated --out street/signals.csv", "a file, not a folder"),
        ("compare street --schemes isolated --out street/signals.csv/x", "cannot write here"),
        ("compare street --schemes isolated -- --config a=1", "greenband sets this"),
        ("compare nowhere", "no such scenario"),
        ("run quikstart", "Did you mean 'quickstart'?"),
        ("plan street --scheme isolated --demand inf", "--demand: "),
        ("plan street --scheme isolated --option splits", "--option: cannot read"),
        ("plan street --scheme isolated --option splits=none", "option splits"),
        ("plan street --scheme multiband --option power=2024-13-45", "not '2024-13-45'"),
        ("plan street --scheme multiband --option power=&a[*a]", "--option: cannot read"),
        ("plan street --scheme isolated --out street", "this is a folder"),
        ("plan street --scheme isolated --out street/signals.csv", "did not write it"),
        ("watch street --scheme isolated --duration 0", "--duration: "),
    ],
)
def test_a_mistake_exits_2_and_leaves_nothing(arguments, message, capsys, tmp_path):
    before = sorted(tmp_path.rglob("*"))
    assert message in invoke(capsys, *arguments.split(), code=2)
    assert sorted(tmp_path.rglob("*")) == before


def test_plan_prints_its_objective_and_zones(capsys, tmp_path):
    case = CHECKOUT / "tests" / "cases" / "two-phase-fixed"
    said = invoke(capsys, "plan", case, "--scheme", "maxbandlam", "--out", "new/a.json")
    plan = json.loads((tmp_path / "new/a.json").read_text())
    assert f"optimal, objective {plan['objective']:.4f}" in said
    assert f"Zones: {', '.join(plan['zones'][0])}" in said


def test_an_infeasible_plan_is_a_result_and_its_old_sheets_go(capsys, tmp_path):
    invoke(capsys, *PLAN, "--out", "p.json")
    files = {path.name for path in tmp_path.glob("p.*")}
    assert files == {"p.json", "p.timing.csv", "p.timing.xlsx", "p.add.xml"}

    write_scenario(tmp_path / "street", "cycle_s: [60.2, 60.8]")
    said = invoke(capsys, *PLAN, "--out", "p.json")
    plan = json.loads((tmp_path / "p.json").read_text())
    assert plan["status"] == "infeasible"
    assert plan["reason"] in said
    assert [path.name for path in tmp_path.glob("p.*")] == ["p.json"]


def test_a_solve_that_runs_out_of_time_fails_and_leaves_the_earlier_plan(capsys, tmp_path):
    invoke(capsys, *PLAN, "--out", "p.json")
    before = {path: path.read_bytes() for path in tmp_path.glob("p.*")}
    hurried = ("plan", "wen2023", "--scheme", "multiband", "--option", "time_limit_s=1e-9")
    assert "within the time limit" in invoke(capsys, *hurried, "--out", "p.json", code=1)
    assert {path: path.read_bytes() for path in tmp_path.glob("p.*")} == before


def test_plan_spares_a_namesake_of_its_sheets(capsys, tmp_path):
    (tmp_path / "p.timing.csv").write_text("mine")
    assert "p.timing.csv" in invoke(capsys, *PLAN, "--out", "p.json", code=2)
    assert (tmp_path / "p.timing.csv").read_text() == "mine"


def test_zones_that_miss_the_street_are_refused_before_any_work(capsys, tmp_path):
    write_scenario(tmp_path / "street", "schemes: {partitioned-maxband: {zones: [S1-S5]}}")
    for command in ("check street", "compare street --schemes isolated,partitioned-maxband"):
        assert "'S1-S5' is neither a signal" in invoke(capsys, *command.split(), code=2)
    assert not (tmp_path / "results").exists()


def test_a_namesake_does_not_take_over_a_default_folder(capsys, tmp_path):
    write_scenario(tmp_path / "other" / "street")
    dry = ("--schemes", "isolated", "--seeds", "1", "--", "--dry-run")
    invoke(capsys, "compare", "street/signals.csv", *dry)
    before = (tmp_path / "results/street/work/study.json").read_bytes()
    said = invoke(capsys, "compare", "other/street", *dry, code=2)
    assert f"holds the results of {tmp_path / 'street' / 'signals.csv'}" in said
    assert (tmp_path / "results/street/work/study.json").read_bytes() == before
    with output_folder(None, "street", table_of(load_scenario("street"))) as folder:
        assert folder == Path("results/street")
    other = table_of(load_scenario("other/street"))
    with output_folder(folder, "street", other):
        pass
    assert "holds the results of" in invoke(capsys, "compare", "street", *dry, code=2)


def test_a_default_folder_is_taken_from_the_moment_that_its_study_starts(tmp_path, monkeypatch):
    def while_the_first_runs(study, out, *_, **__):
        with prepared_folder(out, study), pytest.raises(InputError, match="holds the results of"):
            monkeypatch.setattr(greenband.api, "run_workflow", lambda *_, **__: 1 / 0)
            greenband.compare("pm/street", "isolated")
        raise KeyboardInterrupt

    for period in ("am", "pm"):
        write_scenario(tmp_path / period / "street")
    monkeypatch.setattr(greenband.api, "run_workflow", while_the_first_runs)
    with pytest.raises(KeyboardInterrupt):
        greenband.compare("am/street", "isolated")


def test_a_command_keeps_its_folder_locked_until_it_has_read_its_results(capsys, monkeypatch):
    def finish_at_once(study, out, *_):
        with prepared_folder(out, study):
            pass

    def read(study, out):
        with (out / STUDY_LOCK).open("a+b") as lock, pytest.raises(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        print("read under the lock")

    monkeypatch.setattr("greenband.pipeline.launch.run_workflow", finish_at_once)
    monkeypatch.setattr("greenband.cli.study_runner._print_outcome", read)
    assert "read under the lock" in invoke(capsys, "compare", "street", "--schemes", "isolated")


def test_a_workflow_that_stops_says_why(capsys, monkeypatch, tmp_path):
    (tmp_path / "snakemake.py").write_text("raise PermissionError('the disk is read-only')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    said = invoke(capsys, "compare", "street", "--schemes", "isolated", code=1)
    assert "The cause: PermissionError: the disk is read-only." in said


def test_plan_names_the_bands_of_buses(capsys, tmp_path):
    write_scenario(tmp_path / "street", "transit: {speed_kmh: [35, 45]}")
    said = invoke(capsys, "plan", "street", "--scheme", "pm-band", "--out", "plan.json")
    bands = json.loads((tmp_path / "plan.json").read_text())["bands"]
    (width_s,) = (
        b["links"][0]["width_s"] for b in bands if (b["mode"], b["name"]) == ("bus", "EB")
    )
    assert f"Bus band EB: {width_s:.1f} s" in said
