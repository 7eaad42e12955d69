"""Seeded histories of one output folder: edits, dry runs, kills and reruns, with a read after each.

A read must refuse, or give what a clean run gives for the inputs that it reports. The clean run is
made in this process, with no workflow and no files. `--histories N` adds N longer histories.
"""

import json
import os
import re
import signal
import time
from contextlib import suppress
from hashlib import sha256
from random import Random

import pandas
import pytest

import greenband
from greenband.inputs.plan_file import read_plan
from greenband.pipeline import layout
from greenband.storage.records import read_record, to_json
from greenband.study.files import load_study
from greenband.study.resolved import Study
from tests.studies import TWO_SIGNALS, invoke, start, write_scenario

CHOICES = {
    "through_vph": (600, 750, 900),
    "cycle_s": (60, 70),
    "seeds": ([1], [2], [1, 2]),
    "duration_s": (40, 60),
    "demand": ([1], [1.2]),
    "plans": ("retime", "hold"),
    "offset_s": (0, 10, 20),  # in the user's own plan
}
USERS_FILES = ("notes.txt", "plans/notes.txt", "figures/mine.svg")
# After a first run. Every kill and dry run meets inputs that differ from the results on disk.
SHORT_HISTORY = (
    "edit",
    "dry_run",
    "edit",
    "kill",
    "run",
    "edit_plan",
    "edit",
    "kill",
    "undo",
    "run",
)
STEPS = ("edit", "edit", "edit", "undo", "dry_run", "kill", "kill", "run", "run", "edit_plan")
RARE_STEPS = ("damage", "run_twice_at_once", "run_with_report")


def pytest_generate_tests(metafunc):
    longer = range(1, metafunc.config.getoption("--histories") + 1)
    metafunc.parametrize("seed", [0, *longer])


class History:
    def __init__(self, root, random, capsys):
        self.root, self.out, self.random, self.capsys = root, root / "out", random, capsys
        self.command = ("run", root / "study.yaml", "--out", self.out, "--cores", 1)
        self.tables_only = (*self.command, "--", layout.RUNS)
        self.inputs = {key: values[0] for key, values in CHOICES.items()}
        self.finished_inputs = self.inputs
        self.users_files, self.plans_by_hash, self.delays_s = {}, {}, {}
        base = write_scenario(root / "base")
        self.own_plan = to_json(greenband.plan(base, "isolated"))
        self.save_inputs()

    def save_inputs(self):
        now = self.inputs
        table = TWO_SIGNALS.replace("600", str(now["through_vph"]))
        write_scenario(self.root / "street", f"cycle_s: {now['cycle_s']}", table)
        plan = json.loads(self.own_plan)
        plan["signals"][1]["offset_s"] = now["offset_s"]
        mine = self.root / "mine.json"
        mine.write_text(json.dumps(plan))
        self.plans_by_hash[sha256(mine.read_bytes()).hexdigest()] = read_plan(mine)
        study = {key: now[key] for key in ("seeds", "duration_s", "demand", "plans")}
        study |= {"scenarios": "street", "schemes": ["isolated", "mine.json"], "warmup_s": 10}
        (self.root / "study.yaml").write_text(json.dumps(study))
        for path in (mine, self.root / "study.yaml", *self.root.glob("street/*")):
            self.users_files[path] = path.read_bytes()

    def edit(self):
        for key in self.random.sample(sorted(CHOICES), 2):
            others = [value for value in CHOICES[key] if value != self.inputs[key]]
            self.inputs = self.inputs | {key: self.random.choice(others)}
        self.save_inputs()

    def undo(self):
        self.inputs = self.finished_inputs
        self.save_inputs()

    def dry_run(self):
        before = self.read()
        invoke(self.capsys, *self.command, "--", "--dry-run")
        assert self.read() == before

    def run(self):
        invoke(self.capsys, *self.tables_only)
        self.check_finished()

    def run_with_report(self):
        invoke(self.capsys, *self.command)
        self.check_finished()

    def run_twice_at_once(self):
        for process in [start(*self.tables_only, site=self.root) for _ in range(2)]:
            said, _ = process.communicate(timeout=600)
            assert process.returncode == 0, said
        self.check_finished()

    def kill(self):
        """Some way into a job. Reads go on meanwhile."""
        began_ns, jobs = time.time_ns(), self.random.randint(1, 12)
        process = start(*self.tables_only, site=self.root, start_new_session=True)
        while process.poll() is None and self.jobs_since(began_ns) < jobs:
            time.sleep(0.02)
        self.check_read()
        time.sleep(self.random.uniform(0, 0.1))
        with suppress(ProcessLookupError):
            os.killpg(process.pid, self.random.choice([signal.SIGKILL] * 3 + [signal.SIGINT]))
        process.communicate(timeout=600)

    def jobs_since(self, began_ns):
        with suppress(FileNotFoundError):
            return sum(log.stat().st_mtime_ns > began_ns for log in self.out.glob("logs/**/*.log"))
        return 0

    def edit_plan(self):
        """Every green at once, in the output folder. The user then does as the refusal says."""
        now = self.inputs
        level = 1 if now["plans"] == "hold" else now["demand"][0]
        plan = self.out / f"plans/street/x{level}/isolated/plan.json"
        if not plan.exists():
            return
        plan.write_text(edited := re.sub(r'"start_s": \d+', '"start_s": 0', plan.read_text()))
        invoke(self.capsys, *self.tables_only, code=2)
        assert plan.read_text() == edited
        self.check_read()
        plan.unlink()

    def damage(self):
        """A file that a job wrote is cut short, or lost."""
        if files := sorted(path for path in self.out.glob("work/street/**/*.*") if path.is_file()):
            path = self.random.choice(files)
            path.write_bytes(path.read_bytes()[:50])
            if self.random.random() < 0.5:
                path.unlink()

    def read(self):
        with suppress(greenband.InputError):
            return greenband.read(self.out).results

    def check_read(self):
        results = self.read()
        for case in results.cases if results else ():
            for run in case.runs:
                assert run.metrics.delay_s_per_veh == self.clean_delay_s(results, case, run.seed)

    def clean_delay_s(self, results, case, seed):
        """From nothing but what the results report of their inputs."""
        if case.scheme == "mine":
            plan = self.plans_by_hash[results.provenance.input_hashes["mine/mine.json"]]
        else:
            held = results.held_plan_demand
            plan = greenband.plan(
                case.corridor, "isolated", demand=held / case.demand if held else 1
            )
        window = {"warmup_s": results.warmup_s, "duration_s": results.duration_s}
        key = repr((case.corridor, plan.signals, window, seed))
        if key not in self.delays_s:
            runs = greenband.simulate(case.corridor, plan, seeds=[seed], **window)
            self.delays_s[key] = runs.delay_s_per_veh.item()
        return self.delays_s[key]

    def check_finished(self):
        saved = read_record(self.out / layout.STUDY, Study)
        assert saved == load_study(self.root / "study.yaml", saved.provenance.command)
        assert self.read().provenance == saved.provenance
        self.finished_inputs = self.inputs

    def check_files(self):
        assert {path: path.read_bytes() for path in self.users_files} == self.users_files
        if (self.out / layout.RUNS).exists() and (results := self.read()):
            assert read_record(self.out / layout.STUDY, Study).provenance == results.provenance
            table = pandas.read_csv(self.out / layout.RUNS).delay_s_per_veh
            delays_s = [run.metrics.delay_s_per_veh for c in results.cases for run in c.runs]
            assert list(table) == pytest.approx(delays_s)


def test_every_read_gives_the_numbers_of_the_inputs_that_it_reports(seed, tmp_path, capsys):
    random = Random(seed)
    history = History(tmp_path, random, capsys)
    history.run()
    for name in USERS_FILES:
        (path := history.out / name).parent.mkdir(exist_ok=True)
        path.write_text("mine")
        history.users_files[path] = b"mine"
    steps = [*random.choices(STEPS * 2 + RARE_STEPS, k=25), "run"] if seed else SHORT_HISTORY
    for step in steps:
        getattr(history, step)()
        history.check_read()
        history.check_files()
