"""Follows the tutorial in an empty folder, and takes the pictures in docs/pictures.

    make pictures

It fails if the tutorial quotes a line that its command does not print. It needs Chromium, and the
report of the demo, which the README shows.
"""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]
PICTURES = DOCS / "pictures"
SCENARIO, STUDY = "results/mill-road-pm", "results/mill-road-study"
DEMO = "results/quickstart"
BLOCK = re.compile(r"^```(sh|text)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@dataclass
class Step:
    """The arguments of one greenband command, and the lines of its output that are quoted."""

    arguments: list[str]
    quoted: list[str] = field(default_factory=list)

    def misquoted(self, folder: Path) -> list[str]:
        """Runs the command, and gives the quoted lines that it did not print."""
        command = [sys.executable, "-m", "greenband", *self.arguments]
        output = subprocess.check_output(command, cwd=folder, encoding="utf-8")
        printed = " ".join(output.split())
        missing = [line for line in self.quoted if " ".join(line.split()) not in printed]
        if missing:
            print(output)
        return missing


def tutorial_steps() -> list[Step]:
    steps: list[Step] = []
    for kind, text in BLOCK.findall((DOCS / "tutorial.md").read_text(encoding="utf-8")):
        for line in text.replace("\\\n", "").splitlines():
            if kind == "text":
                steps[-1].quoted.append(line)
            elif line.startswith("greenband "):
                steps.append(Step(shlex.split(line, comments=True)[1:]))
    return steps


def take_pictures(folder: Path) -> None:
    from playwright.sync_api import sync_playwright

    shutil.copyfile(folder / SCENARIO / "flows.png", PICTURES / "flows.png")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 800}, offline=True)

        def shoot(name: str, first: str, last: str) -> None:
            """From the top of one element to the foot of another."""
            page.evaluate("scrollTo(0, 0)")
            top, foot = (page.locator(selector).first.bounding_box() for selector in (first, last))
            start, end = max(top["y"] - 8, 0), foot["y"] + foot["height"] + 8
            clip = {"x": 0, "y": start, "width": 1000, "height": end - start}
            page.screenshot(path=PICTURES / f"{name}.png", clip=clip, full_page=True)

        page.goto((DOCS.parent / DEMO / "report.html").as_uri())
        shoot("demo", "body", "#ranking figure.table")
        page.goto((folder / STUDY / "report.html").as_uri())
        shoot("report", "body", "#ranking figure.picture >> nth=1")
        shoot("who-pays", "#who-pays figure.table", "#who-pays figure.table")
        diagram = "#time-space figure.picture"
        shoot("time-space", diagram, diagram)
        page.get_by_text("Timing sheet: maxband").click()
        shoot("rings", "#timing figure.rings", "#timing figure.rings >> nth=2")
        page.goto((folder / STUDY / "tables" / "before-and-after.html").as_uri())
        shoot("before-and-after", "body", "figure.table >> nth=1")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(DOCS.parent / "examples", folder / "examples")
        misquoted = [line for step in tutorial_steps() for line in step.misquoted(folder)]
        take_pictures(folder)
    if misquoted:
        sys.exit("\n".join(["docs/tutorial.md quotes lines that were not printed:", *misquoted]))


if __name__ == "__main__":
    main()
