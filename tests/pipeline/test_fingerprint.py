import pytest

from greenband.pipeline.fingerprint import code_hash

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
