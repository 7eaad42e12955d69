from threading import Lock, Semaphore, Thread

from snakemake.scheduling.job_scheduler import JobScheduler

from greenband.pipeline.light_snakemake import stop_without_deadlock


def test_a_stop_that_arrives_while_the_scheduler_holds_its_lock_is_obeyed():
    class Scheduler(JobScheduler):
        def __init__(self):
            self._lock, self._open_jobs, self._user_kill = Lock(), Semaphore(0), None

    def finish_a_job():
        with scheduler._lock:
            scheduler.exit_gracefully(15, None)

    stop_without_deadlock(Scheduler)
    scheduler = Scheduler()
    Thread(target=finish_a_job, daemon=True).start()
    assert scheduler._open_jobs.acquire(timeout=30)
    assert scheduler._user_kill == "graceful"
