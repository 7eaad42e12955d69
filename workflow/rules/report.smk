# These find their inputs through study.json: thousands of paths would not fit a command line.


rule summary:
    input:
        layout.STUDY,
        jobs.files(layout.METRICS),
    output:
        layout.RUNS,
        layout.SUMMARY,
    log:
        log_of(layout.SUMMARY),
    params:
        settings=lambda wildcards: settings("summary"),
    shell:
        command("summary", inputs="")


rule report:
    input:
        layout.STUDY,
        layout.SUMMARY,
        jobs.files(layout.METRICS),
    output:
        layout.REPORT,
    log:
        log_of(layout.REPORT),
    params:
        settings=lambda wildcards: report_settings("report"),
    shell:
        command("report", inputs="")
