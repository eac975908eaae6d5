"""The latest results, ready to serve. Requests read this and nothing else."""

import threading
import time
from dataclasses import dataclass, field, replace

from faultcast.assessment.results import Assessment
from faultcast.serving.metrics.estimates import assessment_samples
from faultcast.serving.metrics.exposition import Rendered, join, render
from faultcast.serving.metrics.health import daemon_samples, project_samples
from faultcast.serving.status import DaemonStatus, ProjectStatus

# Joining a fleet's exposition takes a moment, so it may use only this share of the time.
_JOINING_SHARE = 0.02


@dataclass(frozen=True)
class ProjectView:
    """One project's part of the snapshot."""

    status: ProjectStatus
    status_lines: Rendered
    estimate_lines: Rendered = field(default_factory=dict)

    @classmethod
    def of(cls, status: ProjectStatus) -> "ProjectView":
        return cls(status, render(project_samples(status)))

    def with_status(self, status: ProjectStatus) -> "ProjectView":
        return replace(self, status=status, status_lines=render(project_samples(status)))

    def with_assessment(self, assessment: Assessment) -> "ProjectView":
        return replace(self, estimate_lines=render(assessment_samples(assessment)))


class Snapshot:
    def __init__(self, daemon: DaemonStatus) -> None:
        self.daemon = daemon
        self.exposition = b""
        self.is_ready = False
        self._views: dict[str, ProjectView] = {}
        self._changed = threading.Event()
        self._joining = threading.Lock()

    def put(self, view: ProjectView) -> None:
        self._views[view.status.name] = view
        self._changed.set()

    def remove(self, project: str) -> None:
        self._views.pop(project, None)
        self._changed.set()

    def put_daemon(self, status: DaemonStatus) -> None:
        self.daemon = status
        self._changed.set()

    def views(self) -> list[ProjectView]:
        return [view for _, view in sorted(self._views.copy().items())]

    def flush(self) -> None:
        """Bring the exposition up to date."""
        with self._joining:
            self._changed.clear()
            parts = [
                part for view in self.views() for part in (view.estimate_lines, view.status_lines)
            ]
            self.exposition = join([*parts, render(daemon_samples(self.daemon))])

    def keep_flushed(self, stop: threading.Event) -> None:
        while not stop.is_set():
            if self._changed.wait(timeout=0.5):
                started = time.thread_time()
                self.flush()
                stop.wait((time.thread_time() - started) / _JOINING_SHARE)
