"""The CPU of the demo against that of an earlier commit's, side by side.

    python benchmarks/demo.py COMMIT

Each runs from a fresh copy of its source, so each compiles its kernels, as in a new clone. Both
use this environment's libraries, whose installation is left out.
"""

import argparse
import compileall
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from side_by_side import side_by_side

CHECKOUT = Path(__file__).parents[1]


def demo_of(commit: str, folder: Path) -> tuple[str | Path, ...]:
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    compileall.compile_dir(folder / "src", quiet=1)
    greenband = ("env", f"PYTHONPATH={folder / 'src'}", sys.executable, "-m", "greenband")
    return (*greenband, "run", "quickstart", "--cores", "1", "--out", folder / "demo")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave both copies")
    asked = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = (asked.keep or Path(scratch)).absolute()
        folder.mkdir(exist_ok=True)
        earlier, now = side_by_side(
            demo_of(asked.commit, folder / "earlier"), demo_of("HEAD", folder / "now")
        )
    print(now.printed)
    ratio = now.cpu_s / earlier.cpu_s
    print(f"demo: {now.cpu_s:.0f} s of CPU, {ratio:.2f} times {earlier.cpu_s:.0f} s")


if __name__ == "__main__":
    main()
