"""The built-in trackers."""

from faultcast.plugin import RegisterTracker, hookimpl

TRACKERS = ()


@hookimpl
def register_trackers(register: RegisterTracker) -> None:
    for tracker in TRACKERS:
        register(tracker)
