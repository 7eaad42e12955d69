"""snakemake --cores 2 [--config study=NAME_OR_FILE out=DIR]"""

from greenband.pipeline import layout
from greenband.pipeline.jobs import PYTHON, Jobs, command, guarded, report_settings, settings
from greenband.pipeline.layout import log_of
from greenband.pipeline.snakefile import open_study

study, out = open_study(config, workflow)
jobs = Jobs(study)


workdir: out


wildcard_constraints:
    scenario="[^/]+",
    level="[^/]+",
    scheme="[^/]+",
    seed=r"\d+",


# It names every run, so that one removed for having failed is made again.
rule all:
    input:
        layout.REPORT,
        layout.RUNS,
        layout.SUMMARY,
        jobs.files(layout.METRICS),
        jobs.files(layout.SHEETS),


include: "workflow/rules/street.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/report.smk"
