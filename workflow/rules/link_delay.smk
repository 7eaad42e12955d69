# The whole of a link-delay study. The rules share their names, and so a profile's resources,
# with those of a comparison.

link_points = points(study.settings)


rule simulation:
    output:
        layout.LINK_RUN,
    log:
        log_of(layout.LINK_RUN),
    params:
        settings=lambda wildcards: settings("link_simulation", **link_points[wildcards.point]),
    shell:
        guarded("link_simulation")


rule report:
    input:
        layout.ASKED,
        runs,
    output:
        layout.REPORT,
        layout.STUDY,
    log:
        log_of(layout.REPORT),
    params:
        settings=lambda wildcards: report_settings("link_report"),
    shell:
        command("link_report", inputs="")
