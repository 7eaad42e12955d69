rule simulation:
    input:
        layout.CORRIDOR,
        layout.NETWORK,
        layout.DRIVERS,
        layout.VEHICLES,
        jobs.plan_to_run,
    output:
        layout.OBSERVATION,
    log:
        log_of(layout.OBSERVATION),
    params:
        settings=jobs.simulation,
    shell:
        guarded("simulation")


rule metrics:
    input:
        layout.CORRIDOR,
        layout.OBSERVATION,
    output:
        layout.METRICS,
    log:
        log_of(layout.METRICS),
    params:
        settings=jobs.metrics,
    shell:
        guarded("metrics")
