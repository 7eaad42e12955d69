from pathlib import Path

import pytest

from greenband.bands import models
from greenband.pipeline import jobs
from greenband.pipeline.fingerprint import code_hash
from greenband.pipeline.layout import slug
from greenband.study.resolve import resolve_study
from greenband.study.spec import spec_of
from tests.studies import write_scenario

SCHEMES = {"first": "mine.start", "other": "mine.unused"}
FILES = {
    "__init__.py": "",
    "scheme.py": "from . import near\ndef plan():\n    from mine.deep.far import thing\n",
    "near.py": "import mine.scheme\nmake_plan(corridor, 'first')",
    "start.py": "",
    "deep/__init__.py": "",
    "deep/far.py": "thing = 1",
    "unused.py": "",
}


@pytest.mark.parametrize("edited", FILES)
def test_the_hash_follows_imports_and_nothing_else(edited, tmp_path, monkeypatch):
    (tmp_path / "mine" / "deep").mkdir(parents=True)
    for name, source in FILES.items():
        (tmp_path / "mine" / name).write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    before = code_hash("mine.scheme", schemes=SCHEMES)
    (tmp_path / "mine" / edited).write_text(FILES[edited] + "\nedited = True")
    assert (code_hash("mine.scheme", schemes=SCHEMES) == before) == (edited == "unused.py")


@pytest.mark.parametrize(
    "source",
    [
        "from mine import (\n    other,\n    far,\n)",
        "from mine import (\n    other,  # (a remark)\n    far,\n)",
        "from mine import other, \\\n    far",
        "from mine \\\n    import far",
        "if True: import mine.far",
        "import os; import mine.far",
        "def plan():\r\n\timport mine.far\r\n",
        '"""\nimport the counts first\n"""\nimport mine.far as f  # to import',
    ],
)
def test_the_hash_follows_an_import_however_it_is_written(source, tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    for name, text in {"__init__": "", "scheme": source, "far": ""}.items():
        (tmp_path / "mine" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    before = code_hash("mine.scheme")
    (tmp_path / "mine" / "far.py").write_text("edited = True")
    assert code_hash("mine.scheme") != before


def test_editing_a_band_model_touches_no_job_behind_another_schemes_simulation(
    tmp_path, monkeypatch
):
    schemes = ["isolated", "isolated+actuated", "actuated", "maxband", "space-time"]
    spec = spec_of(str, scenarios=str(write_scenario(tmp_path)), schemes=schemes, seeds=1)
    study = resolve_study(spec, str, "")

    def settings():
        for cached in (jobs._stage_hash, jobs._scheme_hash, jobs._controls_hash):
            cached.cache_clear()
        street = {"scenario": slug(study.streets[0].name), "level": "x1", "seed": "1"}
        return {
            (stage, scheme): getattr(jobs.Jobs(study), stage)(street | {"scheme": slug(scheme)})
            for stage in (
                "corridor",
                "network",
                "drivers",
                "demand",
                "plan",
                "simulation",
                "metrics",
            )
            for scheme in schemes
        }

    before, read = settings(), Path.read_bytes
    with monkeypatch.context() as patch:
        edit = {Path(models.__file__): b"\nedited = True\n"}
        patch.setattr(Path, "read_bytes", lambda path: read(path) + edit.get(path, b""))
        after = settings()
    assert settings() == before
    assert {key for key in before if after[key] != before[key]} == {
        (stage, scheme) for stage in ("plan", "simulation") for scheme in ("maxband", "space-time")
    }
