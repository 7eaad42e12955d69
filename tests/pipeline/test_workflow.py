"""Whole studies through Snakemake and SUMO."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pandas
import psutil
import pytest

import greenband
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure, write_mistake
from greenband.storage.records import write_record
from tests.studies import (
    CHECKOUT,
    SHORT_WINDOW,
    finish,
    install_example,
    install_schemes,
    invoke,
    read_runs,
    start,
    write_scenario,
)

# Tests that share the reference study stay on one worker, so that it runs once.
pytestmark = pytest.mark.xdist_group("workflow")

AWKWARD = "路 $HOME {x} it's, 100%"
TABLES_ONLY = ("--", layout.RUNS)

# Python loads this into every job. It notes what they import and each simulation that ends, and
# kills the job that it is told to.
SPY = """
import atexit, os, pathlib, signal, sys

here = pathlib.Path(__file__).parent

def note(name, *words):
    with (here / name).open("a") as file:
        print(*words, file=file)

@sys.addaudithook
def note_simulation(event, arguments):
    if event == "os.rename" and ".simulations" in str(arguments[1]):
        note("simulations.txt", os.getpid())

if "greenband.pipeline" in sys.orig_argv:
    stage, _, output = sys.orig_argv[sys.orig_argv.index("greenband.pipeline") + 1 :][:3]
    if (here / "doomed").exists() and output.endswith((here / "doomed").read_text()):
        os.kill(os.getpid(), signal.SIGKILL)

    @atexit.register
    def note_imports():
        heavy = {"typer", "pandas", "matplotlib", "snakemake", "libsumo"} & set(sys.modules)
        note("jobs.txt", stage, *heavy)
"""
FAULTY_SCHEME = """
import ctypes, dataclasses, os, pathlib, psutil, time
from greenband import InputError
from greenband.corridor import Plan, Status
from greenband.schemes.options import SchemeOptions
from greenband.schemes.registry import make_plan

class Options(SchemeOptions):
    fault: str

def plan(corridor, options):
    sound = make_plan(corridor, "isolated")
    if options.fault == "segfault" and pathlib.Path(__file__).with_name("doomed").exists():
        ctypes.string_at(0)
    if options.fault == "endless":
        pathlib.Path(__file__).with_name("sleeper").symlink_to(str(os.getpid()))
        time.sleep(3600)
    if options.fault == "evicted":  # as Slurm ends a job: its shell too
        for process in psutil.process_iter(["cmdline", "name"]):
            mine = "evicted/plan.json" in " ".join(process.info["cmdline"] or ())
            if mine and process.info["name"] == "bash" and process.cwd() == os.getcwd():
                process.kill()
        os.abort()
    if options.fault == "unsafe":
        return dataclasses.replace(sound, signals=sound.signals[:1])
    if options.fault == "infeasible":
        return Plan("faulty", Status.INFEASIBLE, reason="No room.")
    if options.fault == "mistake":
        raise InputError("option zones", "there is no signal Z", "Name a signal.")
    return sound
"""


def new_site(site):
    install_example(site)
    install_schemes(site, "faulty", {"faulty": "faulty"})
    (site / "faulty.py").write_text(FAULTY_SCHEME)
    (site / "sitecustomize.py").write_text(SPY)
    return site


def jobs_run(site):
    return [line.split() for line in (site / "jobs.txt").read_text().splitlines()]


def simulations_run(site):
    noted = site / "simulations.txt"
    return len(set(noted.read_text().split())) if noted.exists() else 0


def jobs_planned(said):
    table = said.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.M)}


def delays(comparison):
    return list(comparison.runs.delay_s_per_veh)


def assert_same_results(folder, other):
    assert greenband.read(folder).results == greenband.read(other).results
    assert (folder / layout.STUDY).read_bytes() == (other / layout.STUDY).read_bytes()


def comparison(scenario, out, schemes="isolated,one-way-wave", seeds=2):
    return (
        "compare",
        scenario,
        "--schemes",
        schemes,
        "--seeds",
        seeds,
        *SHORT_WINDOW,
        "--out",
        out,
    )


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """Two schemes and two seeds on two cores, with awkward names. Jobs start as on a cluster."""
    root = tmp_path_factory.mktemp("reference")
    site, scenario = new_site(root / "site"), write_scenario(root / AWKWARD)
    out = root / f"out {AWKWARD}"
    out.mkdir()
    (out / "notes.txt").write_text("mine")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GREENBAND_JOB_SERVER", "off")
        said = finish(*comparison(scenario, out), "--cores", 2, site=site)
    return SimpleNamespace(scenario=scenario, out=out, site=site, said=said)


@pytest.fixture
def copied(reference, tmp_path):
    """The finished study, to change at will."""
    names = ("scenario", "out", "site")
    originals = {name: getattr(reference, name) for name in names}
    copy = SimpleNamespace(
        **{name: shutil.copytree(path, tmp_path / path.name) for name, path in originals.items()}
    )
    (copy.site / "simulations.txt").unlink()
    return copy


@pytest.fixture
def run_here(capfd, monkeypatch):
    """As `finish`, but only Snakemake and its jobs are processes of their own."""

    def run(*arguments, site, code=0):
        monkeypatch.setenv("PYTHONPATH", str(site))
        monkeypatch.syspath_prepend(site)
        return invoke(capfd, *arguments, code=code)

    return run


def test_a_study_ends_in_tables_sheets_a_report_and_a_ranking(reference):
    runs = read_runs(reference.out)
    assert [(run["scenario"], run["scheme"], run["seed"], run["status"]) for run in runs] == [
        (AWKWARD, scheme, seed, "ok") for scheme in ("isolated", "one-way-wave") for seed in "12"
    ]
    assert all(float(run["delay_s_per_veh"]) > 0 for run in runs)
    (folder,) = reference.out.glob("plans/*/x1/isolated")
    assert {path.name for path in folder.iterdir()} == {
        *("plan.json", "plan.timing.csv", "plan.timing.xlsx", "plan.add.xml")
    }
    assert "simulations" in reference.said
    assert "one-way-wave" in reference.said
    assert f"Report: {reference.out / 'report.html'}" in reference.said
    assert "saturation_flow_vphpl: 1800" in (reference.out / "report.html").read_text("utf-8")


def test_only_reserved_names_are_written(reference):
    names = {path.name for path in reference.out.iterdir()}
    assert names - set(layout.OWNED) == {".greenband", "notes.txt"}
    assert (reference.out / "notes.txt").read_text() == "mine"


def test_jobs_import_only_what_they_need(reference):
    needs = {"report": {"matplotlib"}, "simulation": {"libsumo"}, "drivers": {"libsumo"}}
    assert simulations_run(reference.site) == 4
    for stage, *heavy in jobs_run(reference.site):
        assert set(heavy) <= needs.get(stage, set()), stage


def test_python_gives_the_numbers_of_the_command_line(reference):
    runs = greenband.read(reference.out).runs
    saved = pandas.read_csv(reference.out / "runs.csv")
    assert list(runs.delay_s_per_veh) == pytest.approx(list(saved.delay_s_per_veh))
    plan = greenband.plan(reference.scenario, "isolated")
    direct = greenband.simulate(reference.scenario, plan, seeds=[2], warmup_s=30, duration_s=60)
    pandas.testing.assert_series_equal(
        direct.iloc[0], runs[list(direct)].iloc[1], check_names=False, check_exact=True
    )


def test_a_killed_study_resumes_on_one_core_to_the_same_numbers(reference, tmp_path, run_here):
    site, out = new_site(tmp_path / "site"), tmp_path / "out"
    command = (*comparison(reference.scenario, out), "--cores", 1, *TABLES_ONLY)
    process = start(*command, site=site, start_new_session=True)
    # The worst moment: a simulation has ended, and Snakemake does not know yet.
    while len(finished := list(out.glob(f"{layout.FINISHED_SIMULATIONS}/[!.]*.json"))) < 2:
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (out / layout.RUNS).exists()
    assert any((out / ".snakemake" / "locks").iterdir())
    (site / "simulations.txt").unlink()

    run_here(*command, site=site)
    assert simulations_run(site) == 4 - len(finished)
    assert read_runs(out) == read_runs(reference.out)


def test_a_study_started_in_the_background_stops_when_it_is_told_to(reference, tmp_path):
    site, out = new_site(tmp_path / "site"), tmp_path / "out"
    command = (*comparison(reference.scenario, out), "--cores", 1, *TABLES_ONLY)
    deaf = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    process = start(*command, site=site, preexec_fn=deaf)
    while not list(out.glob("work/*/*/corridor.json")):
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.01)
    process.terminate()
    process.communicate()
    assert simulations_run(site) == 0


def test_more_seeds_and_schemes_are_the_only_new_work(copied, run_here):
    command = comparison(copied.scenario, copied.out, "isolated,one-way-wave,maxband", seeds=3)
    assert jobs_planned(run_here(*command, "--", "-n", site=copied.site)) == {
        **{"demand": 1, "plan": 1, "sheets": 1, "simulation": 3 + 2},
        **{"summary": 1, "report": 1, "all": 1},
    }


def test_changed_code_plans_again_but_equal_timings_are_not_simulated_again(copied, run_here):
    with (copied.site / "one_way_wave.py").open("a") as module:
        module.write("# edited\n")
    said = run_here(*comparison(copied.scenario, copied.out), *TABLES_ONLY, site=copied.site)
    assert jobs_planned(said) == {"plan": 1, "simulation": 2, "summary": 1}
    assert simulations_run(copied.site) == 0


def test_a_changed_option_changes_only_its_scheme_and_no_result_already_read(copied, run_here):
    before, earlier = read_runs(copied.out), greenband.read(copied.out)
    write_scenario(copied.scenario, "schemes: {one-way-wave: {direction: inbound}}")
    run_here(*comparison(copied.scenario, copied.out), *TABLES_ONLY, site=copied.site)
    assert delays(earlier) == pytest.approx([float(run["delay_s_per_veh"]) for run in before])
    with pytest.raises(greenband.InputError, match="a later study has replaced"):
        _ = earlier.report
    assert not (copied.out / layout.REPORT).exists()
    unchanged = [old == new for old, new in zip(before, read_runs(copied.out), strict=True)]
    assert unchanged == [True, True, False, False]
    assert simulations_run(copied.site) == 2


def test_changed_counts_rerun_everything_and_a_dry_run_changes_no_result(
    copied, reference, run_here
):
    table = copied.scenario / "signals.csv"
    table.write_text(table.read_text().replace("580", "590"))
    said = run_here(*comparison(copied.scenario, copied.out), "--", "-n", site=copied.site)
    assert jobs_planned(said).items() >= {"network": 1, "plan": 2, "simulation": 4}.items()
    assert_same_results(copied.out, reference.out)


def test_a_plan_edited_in_the_output_folder_neither_runs_nor_is_lost(copied, reference, run_here):
    (plan,) = copied.out.glob("plans/*/x1/isolated/plan.json")
    edited = re.sub(r'"start_s": \d+', '"start_s": 0', plan.read_text())  # all green at once
    plan.write_text(edited)
    said = run_here(*comparison(copied.scenario, copied.out), site=copied.site, code=2)
    assert f"{plan}: this is not the file that greenband wrote here. To run it, move" in said
    assert plan.read_text() == edited
    assert_same_results(copied.out, reference.out)


def test_a_job_refuses_a_plan_that_is_edited_while_the_study_runs(copied, monkeypatch):
    from greenband.pipeline.job import run_job

    monkeypatch.chdir(copied.out)
    (plan,), (corridor,) = Path().glob("plans/*/x1/isolated/plan.json"), Path().glob("work/*/x1/c*")
    plan.write_text(plan.read_text().replace('"offset_s": 0', '"offset_s": 1'))
    run_job("sheets", '{"arguments": {}}', Path("work/sheets.json"), [corridor, plan])
    assert "not the file that greenband wrote" in read_failure(Path("work/sheets.json"))


def test_no_job_does_its_work_once_another_has_found_a_mistake(copied, monkeypatch):
    from greenband.pipeline.job import run_job

    monkeypatch.chdir(copied.out)
    (plan,), (corridor,) = Path().glob("plans/*/x1/isolated/plan.json"), Path().glob("work/*/x1/c*")
    write_mistake(Path(), greenband.InputError("zones", "there is no signal Z", "Name one."))
    run_job("sheets", '{"arguments": {}}', Path("work/sheets.json"), [corridor, plan])
    assert "there is no signal Z" in read_failure(Path("work/sheets.json"))
    with pytest.raises(greenband.InputError, match="there is no signal Z"):
        run_job("summary", '{"arguments": {}}', Path(layout.RUNS), [])


def test_results_of_the_first_release_are_read_only_with_their_own_study(copied, reference):
    for name in ("work/study.json", "work/results.zip"):
        (copied.out / name).unlink(missing_ok=True)
    study = copied.out / layout.STUDY
    assert_same_results(copied.out, reference.out)
    study.write_text(study.read_text().replace('"duration_s": 60', '"duration_s": 90'))
    with pytest.raises(greenband.InputError, match="no finished study"):
        greenband.read(copied.out)


def test_a_home_that_cannot_be_written_stops_nothing(copied, monkeypatch, run_here):
    monkeypatch.setenv("HOME", str(copied.out / "notes.txt" / "home"))  # even for root
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert "simulation" in run_here(
        *comparison(copied.scenario, copied.out), "--", "--list-rules", site=copied.site
    )


def test_plans_that_drive_alike_share_a_run_and_keep_their_own_band_figures(copied, run_here):
    banded = greenband.plan(copied.scenario, "maxband", ties="simple")
    narrow = tuple(
        replace(band, links=tuple(replace(link, width_s=5) for link in band.links))
        for band in banded.bands
    )
    plans = {"wide": banded, "narrow": replace(banded, bands=narrow)}
    for name, plan in plans.items():
        write_record(copied.scenario / f"{name}.json", plan)
    study = copied.scenario / "study.yaml"
    study.write_text(
        "{scenarios: ., schemes: [wide.json, narrow.json], seeds: 1, warmup_s: 30, duration_s: 60}"
    )
    run_here("run", study, "--out", copied.out, "--cores", 1, *TABLES_ONLY, site=copied.site)
    assert simulations_run(copied.site) == 1
    shared = greenband.read(copied.out).runs
    for row, plan in enumerate(plans.values()):
        alone = greenband.simulate(copied.scenario, plan, seeds=1, warmup_s=30, duration_s=60)
        figures = list(alone.drop(columns="scheme"))
        assert shared[figures].iloc[row].equals(alone[figures].iloc[0])
    assert shared.band_coverage[0] > shared.band_coverage[1]


def test_automatic_seeds_go_on_only_for_schemes_in_contention(copied, run_here):
    (study := copied.scenario / "study.yaml").write_text(
        "{scenarios: ., seeds: auto, max_seeds: 4, warmup_s: 30, duration_s: 60, "
        "schemes: [isolated, one-way-wave, {scheme: faulty, options: {fault: infeasible}}]}"
    )
    run_here("run", study, "--out", copied.out, *TABLES_ONLY, site=copied.site)
    seeds = greenband.read(copied.out).runs.groupby("scheme").seed.max()
    assert dict(seeds) == {"isolated": 4, "one-way-wave": 4, "faulty": 3}
    assert simulations_run(copied.site) == 4  # the folder had the first two seeds


def faulty_study(copied, *faults):
    study = copied.scenario / "study.yaml"
    entries = [f"{{label: {f}, scheme: faulty, options: {{fault: {f}}}}}" for f in faults]
    study.write_text(
        f"scenarios: .\nschemes: [isolated, {', '.join(entries)}]\n"
        "seeds: [2]\nwarmup_s: 30\nduration_s: 60\n"
    )
    return ("run", study, "--out", copied.out)


def test_crashes_become_rows_and_are_tried_again(copied, run_here):
    command = faulty_study(copied, "segfault", "unsafe", "infeasible", "killed")
    (copied.site / "doomed").write_text("killed/seed-2.observation.json")
    said = finish(*command, site=copied.site, code=1)
    assert "Traceback" not in said
    assert "segfault, demand 1: plan: ended by SIGSEGV" in said
    assert (copied.out / layout.REPORT).exists()
    runs = {run["scheme"]: run for run in read_runs(copied.out)}
    assert {scheme: run["status"] for scheme, run in runs.items()} == {
        **{"isolated": "ok", "infeasible": "infeasible"},
        **dict.fromkeys(("segfault", "unsafe", "killed"), "failed"),
    }
    assert runs["infeasible"]["reason"] == "No room."
    assert runs["killed"]["reason"].startswith("simulation: ended by SIGKILL")
    assert "the checker found 1 fault" in runs["unsafe"]["reason"]
    assert runs["killed"]["delay_s_per_veh"] == ""

    (copied.site / "doomed").unlink()
    assert jobs_planned(run_here(*command, "--", "-n", site=copied.site)) == {
        **{"plan": 2, "sheets": 2, "simulation": 3},
        **{"summary": 1, "report": 1, "all": 1},
    }


def test_a_planner_is_stopped_at_its_time_limit(copied, run_here):
    command = faulty_study(copied, "endless")
    command[1].write_text(command[1].read_text() + "plan_limit_s: 3")
    run_here(*command, *TABLES_ONLY, site=copied.site)
    assert [(run["status"], run["reason"][:31]) for run in read_runs(copied.out)] == [
        ("ok", ""),
        ("failed", "plan: stopped at its time limit"),
    ]
    (log,) = copied.out.glob("logs/*/x1/endless/plan.log")
    assert 'faulty.py", line' in log.read_text()


def test_a_job_killed_with_its_shell_becomes_a_row(copied, run_here):
    run_here(*faulty_study(copied, "evicted"), *TABLES_ONLY, site=copied.site)
    assert [(run["status"], run["reason"][:24]) for run in read_runs(copied.out)] == [
        ("ok", ""),
        ("failed", "plan: ended from outside"),
    ]


def test_a_mistake_that_only_a_planner_finds_stops_the_study(copied, reference, run_here):
    said = run_here(*faulty_study(copied, "mistake"), "--cores", 1, site=copied.site, code=2)
    assert said.endswith("option zones: there is no signal Z. Name a signal.\n")
    assert simulations_run(copied.site) == 0
    assert_same_results(copied.out, reference.out)


def test_plain_snakemake_times_a_held_plan_once(tmp_path):
    study = write_scenario(tmp_path / "street") / "held.yaml"
    study.write_text("scenarios: .\nschemes: isolated\ndemand: [0.5, 2]\nplans: hold\nseeds: 1")
    said = subprocess.check_output(
        [sys.executable, "-m", "snakemake", "-n", "--config", f"study={study}", f"out={tmp_path}"],
        cwd=CHECKOUT,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert jobs_planned(said).items() >= {"plan": 1, "simulation": 2}.items()
    assert set(re.findall(r"plans/street/([^/]+)/", said)) == {"x1"}


def test_a_link_delay_study_reports_around_a_crashed_run(tmp_path, run_here):
    site, study, out = new_site(tmp_path / "site"), tmp_path / "link.yaml", tmp_path / "out"
    study.write_text(
        "kind: link-delay\nlengths_m: [150, 200, 250]\nseeds: 1\nwarmup_s: 0\nduration_s: 300"
    )
    (site / "doomed").write_text("200m-seed1.json")
    said = run_here("run", study, "--out", out, site=site, code=1)
    assert "200m-seed1: link_simulation: ended by SIGKILL" in said
    assert {run["length_m"] for run in read_runs(out) if run["delay_s_per_veh"]} == {"150", "250"}
    assert {path.name for path in out.iterdir()} <= {*layout.OWNED, ".greenband"}


def test_no_process_outlives_a_command_that_is_told_to_stop(copied):
    process = start(*faulty_study(copied, "endless"), site=copied.site, start_new_session=True)
    try:
        while not (copied.site / "sleeper").is_symlink():
            assert process.poll() is None, process.communicate()[0]
            time.sleep(0.01)
        family = psutil.Process(process.pid).children(recursive=True)
        job = psutil.Process(int((copied.site / "sleeper").readlink().name))
        assert "greenband.pipeline.job_server" in job.cmdline()
        process.terminate()
        process.communicate(timeout=60)
        assert psutil.wait_procs([job], timeout=60)[1] == []
        assert not any(each.is_running() and each.status() != "zombie" for each in family)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
