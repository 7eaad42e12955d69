# These find their inputs through the study: thousands of paths would not fit a command line.


rule summary:
    input:
        layout.ASKED,
        jobs.every_file(),
    output:
        layout.RUNS,
        layout.SUMMARY,
        layout.STUDY,
        layout.ARCHIVE,
    log:
        log_of(layout.SUMMARY),
    params:
        settings=lambda wildcards: settings("summary"),
    shell:
        command("summary", inputs="")


rule report:
    input:
        layout.ARCHIVE,
    output:
        layout.REPORT,
    log:
        log_of(layout.REPORT),
    params:
        settings=lambda wildcards: report_settings("report"),
    shell:
        command("report", inputs="")
