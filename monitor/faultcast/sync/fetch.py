"""Brings a project's reports into memory, for a command that runs once."""

import logging
from contextlib import closing

from faultcast.config.project import ProjectConfig
from faultcast.errors import StoreError
from faultcast.extensions.registry import Registry
from faultcast.store.memory import MemoryLedger
from faultcast.sync.configured import sync_configured
from faultcast.sync.progress import meter
from faultcast.tracking.history import History
from faultcast.tracking.tracker import SyncContext

log = logging.getLogger(__name__)


def fetch(project: ProjectConfig, registry: Registry, storage: str | None) -> list[History]:
    """Each tracker's history. A daemon's `storage` gives a head start, and is never written to."""
    histories = []
    for tracker, ledger in zip(project.trackers, _ledgers(project, storage), strict=True):
        with meter.task(f"{project.name}: {tracker.name}") as progress:
            sync_configured(tracker, registry, ledger, SyncContext(), progress=progress)
        histories.append(ledger.history())
    return histories


def _ledgers(project: ProjectConfig, storage: str | None) -> list[MemoryLedger]:
    if storage:
        from faultcast.store.database import Store

        try:
            with closing(Store.open(storage, read_only=True)) as store:
                return [
                    MemoryLedger.copy_of(store.ledger(project.name, tracker.source))
                    for tracker in project.trackers
                ]
        except StoreError as error:
            log.debug("reading everything from the trackers, since: %s", error)
    return [MemoryLedger() for _ in project.trackers]
