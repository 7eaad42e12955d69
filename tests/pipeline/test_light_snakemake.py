from threading import Lock, Semaphore, Thread, Timer
from threading import enumerate as threads

from snakemake.scheduling.job_scheduler import JobScheduler

from greenband.pipeline.light_snakemake import keep_one_timer, stop_without_deadlock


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


def test_finished_jobs_leave_one_timer_and_it_is_set_again_after_it_rings():
    class Scheduler(JobScheduler):
        def __init__(self):
            self._open_jobs = Semaphore(0)

    def timers():
        return {thread for thread in threads() if isinstance(thread, Timer)} - others

    keep_one_timer(Scheduler)
    scheduler, others = Scheduler(), set(threads())
    for _ in range(3):
        scheduler._schedule_reevalutation(0.01)
        assert scheduler._open_jobs.acquire(timeout=30)
    for timer in timers():
        timer.join()
    for _ in range(50):
        scheduler._schedule_reevalutation(600)
    waiting = timers()
    for timer in waiting:
        timer.cancel()
    assert len(waiting) == 1
