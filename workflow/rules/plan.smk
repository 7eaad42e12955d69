# Plans go first: a slow one found late would leave the other cores idle.
rule plan:
    input:
        layout.CORRIDOR,
    output:
        layout.PLAN,
    log:
        log_of(layout.PLAN),
    params:
        settings=jobs.plan,
    priority: 1
    shell:
        guarded("plan")


rule sheets:
    input:
        layout.CORRIDOR,
        layout.PLAN,
    output:
        layout.SHEETS,
    log:
        log_of(layout.SHEETS),
    params:
        settings=jobs.sheets,
    shell:
        guarded("sheets")
