"""Start-up, reload and shutdown."""

import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from queue import Empty, SimpleQueue

from faultcast.config.schema import Config
from faultcast.daemon.fleet import THREADS, Fleet
from faultcast.daemon.services import open_services
from faultcast.daemon.syncer import Pace
from faultcast.daemon.watcher import Watcher
from faultcast.errors import InputError
from faultcast.extensions.registry import Registry
from faultcast.serving.access import Guard
from faultcast.serving.routes import create_app
from faultcast.serving.server import serve_in_background
from faultcast.serving.snapshot import Snapshot

log = logging.getLogger(__name__)

_SHUTDOWN_GRACE_SECONDS = 2.0
# Readiness waits for first results, but a first sync can take hours and must not block a rollout.
_READY_WITHIN_SECONDS = 15.0
_SINGLE_CYCLE = Pace(patience_seconds=90, turn_seconds=None, silence_seconds=math.inf)


def run_once(config: Config, registry: Registry) -> tuple[bytes, bool]:
    """Run one cycle. Returns the exposition, and whether every sync and refit succeeded."""
    with open_services(config, registry) as services, ThreadPoolExecutor(THREADS) as pool:
        watchers = [Watcher(project, services) for project in config.projects]
        try:
            list(pool.map(Watcher.restore, watchers))
            list(pool.map(lambda watcher: watcher.cycle(_SINGLE_CYCLE), watchers))
        finally:
            for watcher in watchers:
                watcher.retire()
        services.snapshot.flush()
        return services.snapshot.exposition, all(watcher.status.is_healthy for watcher in watchers)


def run_forever(
    load: Callable[[], Config], registry: Registry, announce: Callable[[str], None]
) -> None:
    """Serve until SIGTERM or SIGINT. SIGHUP calls `load` again."""
    signals: SimpleQueue[int] = SimpleQueue()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.put(number))
    config = load()
    guard = Guard(config.access, config.listen)
    with open_services(config, registry) as services, _flushing(services.snapshot):
        address = serve_in_background(create_app(services.snapshot, guard), config.listen)
        announce(f"http://{address}/")
        fleet = Fleet(services)
        try:
            fleet.watch(config.projects)
            services.snapshot.flush()
            for _ in _reload_requests(signals, fleet, services.snapshot):
                _reload(load, config, fleet, services.snapshot, guard)
        finally:
            log.info("stopping")
            if not fleet.stop(_SHUTDOWN_GRACE_SECONDS):
                # Python would wait for the stuck threads. Writes are transactions, so this is safe.
                os._exit(0)


def _reload_requests(signals: SimpleQueue[int], fleet: Fleet, snapshot: Snapshot) -> Iterator[None]:
    """Yield for each SIGHUP until another signal comes, and declare readiness meanwhile."""
    ready_by = time.monotonic() + _READY_WITHIN_SECONDS
    while True:
        if not snapshot.is_ready and (fleet.has_settled or time.monotonic() > ready_by):
            snapshot.flush()
            snapshot.is_ready = True
        try:
            if signals.get(timeout=1 if snapshot.is_ready else 0.05) != signal.SIGHUP:
                return
        except Empty:
            continue
        yield


def _reload(
    load: Callable[[], Config], at_start: Config, fleet: Fleet, snapshot: Snapshot, guard: Guard
) -> None:
    try:
        config = load()
        guard.renew(config.access)
    except InputError as error:
        log.error("the config was refused, so the old one stays: %s", error)
        snapshot.put_daemon(replace(snapshot.daemon, reload_succeeded=False))
        return
    for key in Config.model_fields.keys() - {"projects", "access"}:
        if getattr(config, key) != getattr(at_start, key):
            log.warning("the new `%s` takes effect at the next restart", key)
    fleet.watch(config.projects)
    snapshot.put_daemon(
        replace(snapshot.daemon, reload_succeeded=True, last_reload_success=time.time())
    )
    log.info("reloaded the config")


@contextmanager
def _flushing(snapshot: Snapshot) -> Iterator[None]:
    stop = threading.Event()
    threading.Thread(
        target=snapshot.keep_flushed, args=[stop], name="snapshot", daemon=True
    ).start()
    try:
        yield
    finally:
        stop.set()
