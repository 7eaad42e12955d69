# The saved study changes with every edit; the settings tell whether this street did.
rule corridor:
    input:
        ancient(layout.ASKED),
    output:
        layout.CORRIDOR,
    log:
        log_of(layout.CORRIDOR),
    params:
        settings=jobs.corridor,
    shell:
        guarded("corridor")


rule network:
    input:
        layout.CORRIDOR,
    output:
        layout.NETWORK,
    log:
        log_of(layout.NETWORK),
    params:
        settings=jobs.network,
    shell:
        guarded("network")


rule drivers:
    input:
        jobs.own_corridor,
    output:
        layout.DRIVERS,
    log:
        log_of(layout.DRIVERS),
    params:
        settings=jobs.drivers,
    priority: 2
    shell:
        guarded("drivers")


rule demand:
    input:
        layout.CORRIDOR,
    output:
        layout.VEHICLES,
    log:
        log_of(layout.VEHICLES),
    params:
        settings=jobs.demand,
    shell:
        guarded("demand")
