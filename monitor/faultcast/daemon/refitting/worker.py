"""What runs inside a worker process."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache
from multiprocessing.connection import Connection

from faultcast.assessment.settings import Settings
from faultcast.daemon.refitting.job import Job, Refitted, refit
from faultcast.daemon.refitting.marker import Marker
from faultcast.errors import FaultcastError
from faultcast.extensions.registry import installed
from faultcast.fitting.data import Data
from faultcast.fitting.model import Model
from faultcast.fitting.result import Fit, FitStatus, State
from faultcast.store.database import Store

log = logging.getLogger(__name__)

# Scrapes and syncs go first.
_NICENESS = 4


@dataclass
class Reply:
    refitted: Refitted | None = None
    problem: str = ""
    logged: list[tuple[int, str]] = field(default_factory=list)


class _Collector(logging.Handler):
    """Keeps log lines for the reply, so that the daemon's own log shows them."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[tuple[int, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append((record.levelno, self.format(record)))


def serve(pipe: "Connection[Reply, Job]", marker: Marker, storage: str) -> None:
    _belong_to_the_daemon()
    collector = _Collector()
    logging.getLogger().addHandler(collector)
    installed()
    with suppress(EOFError, ConnectionError):
        while True:
            job = pipe.recv()
            collector.lines = []
            pipe.send(replace(_answer(job, marker, storage), logged=collector.lines))


def _belong_to_the_daemon() -> None:
    """Leave signals to it, and end when it ends, however that happens."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    os.nice(_NICENESS)
    # `run --once` prints its result there, and a plugin may print too.
    os.dup2(2, 1)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    threading.Thread(target=follow, daemon=True).start()


def _answer(job: Job, marker: Marker, storage: str) -> Reply:
    try:
        settings = Settings.of(job.project, installed())
        models = [_watched(model, marker, job.quarantined) for model in settings.models]
        if settings.change_point_model.name in job.quarantined:
            settings = replace(settings, change_points="none")
        return Reply(refit(job, _store(storage), replace(settings, models=models)))
    except FaultcastError as error:
        return Reply(problem=str(error))
    except Exception as error:
        log.exception("%s: the refit failed", job.project.name)
        return Reply(problem=f"unexpected {type(error).__name__}; the log has the details")


@cache
def _store(storage: str) -> Store:
    return Store.open(storage, read_only=True)


def _watched(model: Model, marker: Marker, quarantined: Mapping[str, str]) -> Model:
    def fit(data: Data, start: State | None = None) -> Fit:
        if model.name in quarantined:
            return Fit(model.name, FitStatus.FAILED, quarantined[model.name])
        with marker.inside(model.name):
            return model.fit(data, start)

    # A copy keeps the model's class, on which its use depends.
    watched = copy(model)
    vars(watched)["fit"] = fit
    return watched
