"""One project's cycle: sync its trackers, refit if anything changed, publish."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from faultcast.assessment.results import Assessment
from faultcast.assessment.settings import Settings
from faultcast.config.schema import ProjectConfig
from faultcast.config.trackers import TrackerConfig
from faultcast.daemon.refit import Validity, inputs_digest, parse, refit
from faultcast.errors import FaultcastError, QuotaError, StoppedError, StoreError
from faultcast.extensions.registry import Registry
from faultcast.serving.snapshot import Estimates, ProjectView, Snapshot
from faultcast.serving.status import Outcome, ProjectStatus, TrackerStatus
from faultcast.store.database import Store, StoredResult
from faultcast.store.ledger import SyncState
from faultcast.sync.configured import sync_configured
from faultcast.sync.progress import meter
from faultcast.tracking.tracker import SyncContext

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Services:
    """What all projects share."""

    registry: Registry
    store: Store
    snapshot: Snapshot


@dataclass(frozen=True)
class Pace:
    patience_seconds: float
    """The longest rate limit to sit out in place."""
    turn_seconds: float | None
    """How long one sync may run before it gives way to other projects."""


class Watcher:
    def __init__(self, project: ProjectConfig, services: Services) -> None:
        self.project = project
        self._services = services
        self._settings = Settings.of(project, services.registry)
        self._trackers = {t.name: TrackerStatus(t.name, Outcome()) for t in project.trackers}
        self._states: dict[str, SyncState] = {}
        self._resume_at: dict[str, float] = {}
        self._refit = Outcome()
        self._validity: Validity | None = None
        self._estimates: Estimates | None = None
        self._retired = threading.Event()
        self._publishing = threading.Lock()
        self.has_settled = False
        """True once the first results, or the first failure, are in the snapshot."""

    @property
    def status(self) -> ProjectStatus:
        trackers = tuple(self._trackers.values())
        return ProjectStatus(self.project.name, self.project.interval, trackers, self._refit)

    def restore(self) -> None:
        """Publish what the store holds from an earlier run."""
        try:
            for tracker in self.project.trackers:
                self._read_state(tracker)
            stored = self._services.store.load_result(self.project.name)
            if stored and self._end() is not None:
                self._adopt(stored)
        except StoreError as error:
            log.error("%s: %s", self.project.name, error)
        self._publish()

    def cycle(self, pace: Pace) -> float | None:
        """Run once. Returns when to come back, if a sync is waiting to go on."""
        try:
            for tracker in self.project.trackers:
                if time.time() >= self._resume_at.get(tracker.name, 0):
                    self._sync(tracker, pace)
            self._refit_if_stale()
        except StoppedError:
            return None
        self._publish()
        return min(self._resume_at.values(), default=None)

    def retire(self) -> None:
        """Stop work in progress. Once this returns, nothing more is published."""
        with self._publishing:
            self._retired.set()

    def _sync(self, tracker: TrackerConfig, pace: Pace) -> None:
        services, title = self._services, f"{self.project.name}: {tracker.name}"
        context = SyncContext(self._retired, pace.patience_seconds)
        self._resume_at.pop(tracker.name, None)

        def work() -> bool:
            ledger = services.store.ledger(self.project.name, tracker.source)
            try:
                with meter.task(title) as progress:
                    done = sync_configured(
                        tracker,
                        services.registry,
                        ledger,
                        context,
                        progress=progress,
                        budget_seconds=pace.turn_seconds,
                    )
            except QuotaError as error:
                self._resume_at[tracker.name] = max(error.retry_at.timestamp(), time.time() + 1)
                raise
            finally:
                self._read_state(tracker)
            if not done:
                self._resume_at[tracker.name] = time.time()
            return done

        outcome = self._attempt(f"{title}: sync", self._trackers[tracker.name].sync, work)
        status = self._trackers[tracker.name]
        self._trackers[tracker.name] = replace(
            status, sync=outcome, quota_remaining=context.quota_remaining
        )

    def _refit_if_stale(self) -> None:
        end = self._end()
        # A sync that is between turns will be back at once, with more.
        if end is None or any(at <= time.time() for at in self._resume_at.values()):
            return
        revisions = [self._states[tracker.name].revision for tracker in self.project.trackers]
        inputs = inputs_digest(self.project, self._settings, revisions)
        if self._validity and self._validity.covers(inputs, end):
            return

        def work() -> bool:
            result = refit(self._services.store, self.project, self._settings, inputs)
            self._services.store.save_result(self.project.name, result)
            self._adopt(result)
            return True

        self._refit = self._attempt(f"{self.project.name}: refit", self._refit, work)

    def _attempt(self, title: str, before: Outcome, work: Callable[[], bool]) -> Outcome:
        """Run `work`, which returns whether it finished, and contain its failure."""
        if self._retired.is_set():
            raise StoppedError
        started, problem = time.monotonic(), None
        try:
            if not work():
                return before
        except StoppedError:
            raise
        except FaultcastError as error:
            problem = str(error)
            log.error("%s failed: %s", title, problem)
        except (Exception, SystemExit) as error:
            problem = f"unexpected {type(error).__name__}; the log has the details"
            log.exception("%s failed", title)
        return Outcome(
            attempts=before.attempts + 1,
            failures=before.failures + (problem is not None),
            error=problem,
            duration_seconds=time.monotonic() - started,
        )

    def _read_state(self, tracker: TrackerConfig) -> None:
        state = self._services.store.ledger(self.project.name, tracker.source).state()
        self._states[tracker.name] = state
        status = self._trackers[tracker.name]
        self._trackers[tracker.name] = replace(
            status, stored=state.stored, last_success=state.last_success
        )

    def _end(self) -> float | None:
        """The end of observation. None until every tracker has completed a sync."""
        ends = [
            state.observed_until
            for state in self._states.values()
            if state.observed_until is not None
        ]
        return min(ends) if len(ends) == len(self.project.trackers) else None

    def _adopt(self, stored: StoredResult) -> None:
        if assessment := parse(Assessment, stored.assessment):
            self._validity = parse(Validity, stored.key)
            self._estimates = Estimates.of(assessment)

    def _publish(self) -> None:
        view = ProjectView.of(self.status, self._estimates)
        with self._publishing:
            if not self._retired.is_set():
                self._services.snapshot.put(view)
        self.has_settled = self._validity is not None or not self.status.is_healthy
