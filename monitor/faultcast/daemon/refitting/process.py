"""The daemon's handle on one worker process."""

import logging
import multiprocessing
import os
from threading import Event

from faultcast.daemon.refitting import worker
from faultcast.daemon.refitting.job import Job, Refitted
from faultcast.daemon.refitting.marker import Marker
from faultcast.errors import FaultcastError, StoppedError
from faultcast.timescale import MINUTE, format_duration

log = logging.getLogger(__name__)

_LONGEST_OUTSIDE_MODELS = 10 * MINUTE
_POLL_SECONDS = 0.25


class WorkerLostError(FaultcastError):
    """The worker died or had to be killed, inside `model` if that is known."""

    def __init__(self, what: str, model: str | None, *, hung: bool) -> None:
        super().__init__(what)
        self.model = model
        self.hung = hung


class WorkerProcess:
    def __init__(self, storage: str) -> None:
        # Each worker has one core's worth of work; more threads would only compete.
        for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
            os.environ.setdefault(variable, "1")
        context = multiprocessing.get_context("spawn")
        self._marker = Marker()
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(
            target=worker.serve, args=(theirs, self._marker, storage), name="faultcast-worker"
        )
        with theirs:
            self._process.start()

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def run(self, job: Job, fit_timeout: float, stop: Event) -> Refitted:
        self._marker.show()
        try:
            self._pipe.send(job)
            while not self._pipe.poll(_POLL_SECONDS):
                self._check(fit_timeout, stop)
            reply: worker.Reply = self._pipe.recv()
        except (EOFError, OSError):
            self.kill()
            what = f"ended its worker with exit code {self._process.exitcode}"
            raise WorkerLostError(what, self._marker.model, hung=False) from None
        for level, line in reply.logged:
            log.log(level, "%s", line)
        if reply.refitted is None:
            raise FaultcastError(reply.problem)
        return reply.refitted

    def kill(self) -> None:
        self._process.kill()
        self._process.join()

    def _check(self, fit_timeout: float, stop: Event) -> None:
        if stop.is_set():
            self.kill()
            raise StoppedError
        model = self._marker.model
        limit = fit_timeout if model else max(fit_timeout, _LONGEST_OUTSIDE_MODELS)
        if self._marker.age > limit:
            self.kill()
            raise WorkerLostError(
                f"did not return within {format_duration(limit)}", model, hung=True
            )
