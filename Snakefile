"""snakemake --cores 2 [--config study=NAME_OR_FILE out=DIR]"""

from greenband.pipeline import layout
from greenband.pipeline.jobs import PYTHON, Jobs, command, guarded, report_settings, settings
from greenband.pipeline.layout import log_of
from greenband.pipeline.snakefile import open_study
from greenband.study.link_settings import points
from greenband.study.resolved import Study

study, out = open_study(config, workflow)


workdir: out


wildcard_constraints:
    scenario="[^/]+",
    level="[^/]+",
    scheme="[^/]+",
    seed=r"\d+",


if isinstance(study, Study):
    jobs = Jobs(study)
    runs = [*jobs.every_file(), *jobs.files(layout.SHEETS), layout.RUNS, layout.ARCHIVE]
    runs += [layout.SUMMARY, layout.STUDY]

    include: "workflow/rules/street.smk"
    include: "workflow/rules/plan.smk"
    include: "workflow/rules/simulation.smk"
    include: "workflow/rules/report.smk"

else:
    runs = expand(layout.LINK_RUN, point=points(study.settings))

    include: "workflow/rules/link_delay.smk"


# It names every file, so that one removed for having failed is made again.
rule all:
    input:
        layout.REPORT,
        runs,
