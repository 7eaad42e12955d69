"""The page's commands, as they stand, on the extract that it names."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import greenband
from docs.tools.tutorial import BLOCK
from tests.studies import CHECKOUT

# Less traffic and fewer runs than the page asks for.
SHORTER = {
    "--end 1800": "--end 120",
    "given,isolated,min-delay,actuated --seeds 3": "given,isolated --seeds 1 --cores 1",
}


def test_the_page_leads_from_a_map_to_a_comparison_and_back_to_sumo(tmp_path):
    page = (CHECKOUT / "docs" / "openstreetmap.md").read_text(encoding="utf-8")
    script = "".join(text for kind, text in BLOCK.findall(page) if kind == "sh")
    for asked, run in SHORTER.items():
        assert asked in script
        script = script.replace(asked, run)
    shutil.copy(CHECKOUT / "examples" / "openstreetmap" / "town.osm", tmp_path)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = subprocess.check_output(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, text=True
    )
    assert "town: 5 signal(s) on 5 program(s)" in printed
    assert "Inserted: 60" in printed
    runs = greenband.read(tmp_path / "results" / "town").runs
    assert list(runs.scheme) == ["given", "isolated"]
    assert list(runs.vehicles) == [60, 60]
    assert runs.delay_s_per_veh.nunique() == 2
