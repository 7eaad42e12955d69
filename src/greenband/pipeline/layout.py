"""Where each file of a study lies, counted from its output folder."""

import re
from hashlib import sha256

STUDY = "study.json"  # the study whose results lie beside it
RUNS = "runs.csv"
SUMMARY = "summary.csv"
REPORT = "report.html"
WORKFLOW_LOG = "logs/snakemake.log"

ASKED = "work/study.json"  # the study last asked for, which may not have finished
ARCHIVE = "work/results.zip"
DRIVERS = "work/{scenario}/drivers.json"
CORRIDOR = "work/{scenario}/{level}/corridor.json"
NETWORK = "work/{scenario}/{level}/network.net.xml"
VEHICLES = "work/{scenario}/{level}/seed-{seed}.rou.xml"
PLAN = "plans/{scenario}/{level}/{scheme}/plan.json"
SHEETS = "work/{scenario}/{level}/{scheme}/sheets.json"
OBSERVATION = "work/{scenario}/{level}/{scheme}/seed-{seed}.observation.json"
METRICS = "work/{scenario}/{level}/{scheme}/seed-{seed}.metrics.json"
LINK_RUN = "work/link-delay/{point}.json"
MISTAKE = "work/mistake.json"  # bad input that only a job could find
FINISHED_SIMULATIONS = "work/.simulations"
RECEIPTS = "work/.receipts"
CACHE = "work/.cache"  # for a user whose own cannot be written

REPORTS = (REPORT, "report.md")
TABLES = (
    *(RUNS, SUMMARY),
    *("differences.csv", "movements.csv", "routes.csv", "plans.csv", "coordination.csv"),
    *("approaches.csv", "cycles.csv"),
)
# Everything that greenband writes at the top of the folder.
OWNED = (STUDY, *REPORTS, *TABLES, "figures", "tables", "plans", "work", "logs", ".snakemake")


def log_of(output: str) -> str:
    return f"logs/{output.split('/', 1)[-1].rsplit('.', 1)[0]}.log"


def slug(name: str) -> str:
    """Any text as a folder name. Different names differ, on disks that ignore case too."""
    plain = re.sub(r"[^\w-]+", "-", name.casefold()).strip("-")[:48]
    if plain == name:
        return name
    return f"{plain}-{sha256(name.encode()).hexdigest()[:8]}".lstrip("-")
