# The metrics take less time than a job of their own would take to start.
rule simulation:
    input:
        layout.CORRIDOR,
        layout.NETWORK,
        layout.DRIVERS,
        layout.VEHICLES,
        jobs.plan_to_run,
    output:
        layout.OBSERVATION,
        layout.METRICS,
    log:
        log_of(layout.OBSERVATION),
    params:
        settings=jobs.simulation,
        metrics=jobs.metrics,
    shell:
        guarded(
            "simulation",
            then="metrics {params.metrics:q} {output[1]:q} {input[0]:q} {output[0]:q}",
        )
