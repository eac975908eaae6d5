"""Keeps a scheduled job for each configured project."""

import threading
import time
from collections.abc import Sequence
from datetime import UTC
from queue import SimpleQueue

from apscheduler.events import EVENT_JOB_EXECUTED, JobExecutionEvent
from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from faultcast.config.project import ProjectConfig
from faultcast.daemon.services import Services
from faultcast.daemon.syncer import Pace
from faultcast.daemon.watcher import Watcher
from faultcast.timescale import to_moment

THREADS = 8

# A project that has to wait longer than this gives its thread back and is rescheduled.
_PACE = Pace(patience_seconds=3, turn_seconds=30, silence_seconds=8)


class Fleet:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._watchers: dict[str, Watcher] = {}
        self._lock = threading.RLock()
        self._scheduler = BackgroundScheduler(
            executors={"default": ThreadPoolExecutor(THREADS)},
            # By default a job that waits a second for a thread is dropped.
            job_defaults={"misfire_grace_time": None, "coalesce": True, "max_instances": 1},
            timezone=UTC,
        )
        # A listener can be called under the scheduler's lock, before the job's next time is set.
        # Rescheduling from there would be overwritten, or deadlock with a reload.
        self._ended: SimpleQueue[JobExecutionEvent | None] = SimpleQueue()
        self._scheduler.add_listener(self._ended.put, EVENT_JOB_EXECUTED)
        threading.Thread(target=self._follow_cycles, name="rescheduler", daemon=True).start()
        self._scheduler.start()

    @property
    def has_settled(self) -> bool:
        return all(watcher.has_settled for watcher in self._watchers.values())

    def watch(self, projects: Sequence[ProjectConfig]) -> None:
        """Make these the projects. Those that have not changed are not disturbed."""
        wanted = {project.name: project for project in projects}
        kept = {name for name, each in self._watchers.items() if each.project == wanted.get(name)}
        # This calls plugins' settings. If one raises, nothing has been changed yet.
        added = [Watcher(wanted[name], self._services) for name in wanted if name not in kept]
        with self._lock:
            for name in self._watchers.keys() - kept:
                self._watchers.pop(name).retire()
                self._scheduler.remove_job(name)
                if name not in wanted:
                    self._services.snapshot.remove(name)
        for watcher in added:
            watcher.restore()
        with self._lock:
            for watcher in added:
                self._schedule(watcher)

    def stop(self) -> None:
        """Tell all work to stop, without waiting for it."""
        with self._lock:
            while self._watchers:
                self._watchers.popitem()[1].retire()
        self._scheduler.shutdown(wait=False)
        self._ended.put(None)

    def _schedule(self, watcher: Watcher) -> None:
        name = watcher.project.name
        self._watchers[name] = watcher
        self._scheduler.add_job(
            self._cycle,
            "interval",
            args=[watcher],
            id=name,
            name=name,
            seconds=watcher.project.interval,
            next_run_time=to_moment(time.time()),
        )

    def _cycle(self, watcher: Watcher) -> tuple[Watcher, float | None]:
        return watcher, watcher.cycle(_PACE)

    def _follow_cycles(self) -> None:
        while event := self._ended.get():
            self._after_cycle(event)

    def _after_cycle(self, event: JobExecutionEvent) -> None:
        watcher, resume_at = event.retval
        with self._lock:
            current = self._watchers.get(event.job_id)
            if current is None:
                return
            # A project never runs twice at once, so one reloaded mid-cycle has missed its start.
            due = time.time() if current is not watcher else resume_at
            if (
                due is not None
                and due < self._scheduler.get_job(event.job_id).next_run_time.timestamp()
            ):
                self._scheduler.modify_job(event.job_id, next_run_time=to_moment(due))
