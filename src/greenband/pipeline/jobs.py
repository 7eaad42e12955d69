"""What the rules ask of a study: the files they make, their commands and their settings.

A job's settings are all it is told, and Snakemake reruns it when they change. They hold the
job's slice of the study, and a fingerprint of its code and of what else it reads.
"""

import json
import shlex
import sys
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from greenband.locations import bundled_root
from greenband.pipeline import layout
from greenband.pipeline.fingerprint import code_hash, digest
from greenband.pipeline.grid import paths
from greenband.pipeline.job_client import THEN
from greenband.plugins import control_modules
from greenband.schemes.registry import scheme_modules, split_label
from greenband.storage.records import to_json
from greenband.study.resolved import Contender, Study
from greenband.study.sweep import Level

Wildcards = Mapping[str, str]

# -P keeps files in the output folder from shadowing modules.
PYTHON = f"{shlex.quote(sys.executable)} -P"


def command(stage: str, inputs: str = "{input:q}", then: str = "") -> str:
    """For a rule's `shell:`, in a Snakefile that imports PYTHON.

    `then` gives the name, settings, output and inputs of a further stage for the same process.
    """
    job = f"-m greenband.pipeline {stage} {{params.settings:q}} {{output[0]:q}} {inputs}"
    return f"{{PYTHON}} {job}{then and f' {THEN} {then}'} > {{log:q}} 2>&1"


def guarded(stage: str, then: str = "") -> str:
    """A command whose death, even by a signal, becomes a failed row."""
    record = f"{{PYTHON}} -m greenband.pipeline.failure {stage} $code {{output:q}} {{log:q}}"
    last = "{output[1]:q}" if then else "{output:q}"
    return f"code=0; {command(stage, then=then)} || code=$?; test -s {last} || {record}"


@cache
def _stage_hash(stage: str) -> str:
    return code_hash(f"greenband.pipeline.stages.{stage}")


@cache
def _scheme_hash(scheme: str) -> str:
    modules = scheme_modules()
    return code_hash(modules[split_label(scheme)[0]], schemes=modules)


@cache
def _controls_hash() -> str:
    """A control that bears a scheme's name is covered by that scheme's hash."""
    schemes = scheme_modules()
    return code_hash(*(module for name, module in control_modules().items() if name not in schemes))


def settings(stage: str, also: object = None, **arguments: Any) -> str:
    """`arguments` reach the stage's `run`; `also` only counts towards a rerun."""
    fingerprint = digest(_stage_hash(stage).encode(), json.dumps(also).encode())
    return json.dumps({"fingerprint": fingerprint, "arguments": arguments}, sort_keys=True)


def report_settings(stage: str) -> str:
    """The report also reads its templates, and a paper's module and printed values by name."""
    package = Path(__file__).parents[1]
    files = [*package.glob("report/templates/*"), *package.glob("papers/*.py")]
    files += bundled_root().glob("scenarios/*/printed.yaml")
    return settings(stage, digest(*(path.read_bytes() for path in sorted(files))))


class Jobs:
    """Methods named after a stage give its settings."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._streets = {layout.slug(street.name): street for street in study.streets}
        self._levels = {level.name: level for level in (Level(), *study.levels)}
        self._window = {"warmup_s": study.warmup_s, "duration_s": study.duration_s}

    def files(self, pattern: str) -> list[str]:
        return paths(self._study, pattern)

    def every_file(self) -> list[str]:
        """Snakemake would not make a missing file again, nor what an older one has led to."""
        streets = (layout.DRIVERS, layout.CORRIDOR, layout.NETWORK, layout.VEHICLES)
        patterns = (*streets, layout.PLAN, layout.OBSERVATION, layout.METRICS)
        own = (self.own_corridor({"scenario": name}) for name in self._streets)
        return list(dict.fromkeys(chain(own, *map(self.files, patterns))))

    def own_corridor(self, wildcards: Wildcards) -> str:
        return layout.CORRIDOR.format(scenario=wildcards["scenario"], level=Level().name)

    def plan_to_run(self, wildcards: Wildcards) -> str:
        held = self._study.held_level
        names = dict(wildcards.items()) | ({"level": held.name} if held else {})
        return layout.PLAN.format(**names)

    def corridor(self, wildcards: Wildcards) -> str:
        street, level = self._streets[wildcards["scenario"]], self._levels[wildcards["level"]]
        content = digest(to_json(street.corridor).encode())
        return settings("corridor", content, scenario=street.name, level=asdict(level))

    def network(self, wildcards: Wildcards) -> str:
        return settings("network")

    def drivers(self, wildcards: Wildcards) -> str:
        return settings("drivers", kind=self._study.drivers)

    def demand(self, wildcards: Wildcards) -> str:
        return settings("demand", window=self._window, seed=int(wildcards["seed"]))

    def _contender(self, wildcards: Wildcards) -> Contender:
        contenders = self._streets[wildcards["scenario"]].contenders
        return next(c for c in contenders if layout.slug(c.label) == wildcards["scheme"])

    def plan(self, wildcards: Wildcards) -> str:
        one = self._contender(wildcards)
        also = [*map(_scheme_hash, (one.scheme, *one.builds_on)), one.file_hashes]
        named = (Path(value) for value in one.options.values() if isinstance(value, str))
        hashes = one.file_hashes
        files = {
            str(path): hashes.get(str(path), hashes[path.name])
            for path in named
            if path.is_absolute() and path.name in hashes
        }
        return settings("plan", also, scheme=one.scheme, options=one.options, files=files)

    def sheets(self, wildcards: Wildcards) -> str:
        return settings("sheets")

    def simulation(self, wildcards: Wildcards) -> str:
        seed = int(wildcards["seed"])
        sample = seed == self._study.seeds[0]
        code = _stage_hash("simulation")
        one = self._contender(wildcards)
        # Which control the plan names is not known yet. The stage repeats a run only for that one.
        also = [_controls_hash(), *map(_scheme_hash, (one.scheme, *one.builds_on))]
        return settings(
            "simulation", also, window=self._window, seed=seed, sample=sample, code=code
        )

    def metrics(self, wildcards: Wildcards) -> str:
        return settings("metrics", window=self._window, seed=int(wildcards["seed"]))
