"""Keeps a scheduled job for each configured project."""

import threading
import time
from collections.abc import Sequence
from datetime import UTC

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
        self._running: set[str] = set()
        self._lock = threading.RLock()
        self._scheduler = BackgroundScheduler(
            executors={"default": ThreadPoolExecutor(THREADS)},
            # By default a job that waits a second for a thread is dropped.
            job_defaults={"misfire_grace_time": None, "coalesce": True, "max_instances": 1},
            timezone=UTC,
        )
        self._scheduler.add_listener(self._after_cycle, EVENT_JOB_EXECUTED)
        self._scheduler.start()

    @property
    def has_settled(self) -> bool:
        return all(watcher.has_settled for watcher in self._watchers.values())

    def watch(self, projects: Sequence[ProjectConfig]) -> None:
        """Make these the projects. Those that have not changed are not disturbed."""
        wanted = {project.name: project for project in projects}
        with self._lock:
            for name, watcher in list(self._watchers.items()):
                if wanted.get(name) != watcher.project:
                    self._watchers.pop(name).retire()
                    self._scheduler.remove_job(name)
                if name not in wanted:
                    self._services.snapshot.remove(name)
        added = [
            Watcher(wanted[name], self._services) for name in wanted if name not in self._watchers
        ]
        for watcher in added:
            watcher.restore()
        with self._lock:
            for watcher in added:
                self._schedule(watcher)

    def stop(self, grace_seconds: float) -> bool:
        """Stop all work. False if some of it was still running when the grace ended."""
        with self._lock:
            while self._watchers:
                self._watchers.popitem()[1].retire()
        self._scheduler.shutdown(wait=False)
        deadline = time.monotonic() + grace_seconds
        while self._running and time.monotonic() < deadline:
            time.sleep(0.02)
        return not self._running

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
        self._running.add(watcher.project.name)
        try:
            return watcher, watcher.cycle(_PACE)
        finally:
            self._running.discard(watcher.project.name)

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
