"""The built-in trackers."""

from faultcast.plugin import RegisterTracker, hookimpl
from faultcast_plugins.trackers.bugzilla import BugzillaTracker
from faultcast_plugins.trackers.file import FileTracker
from faultcast_plugins.trackers.github import GitHubTracker
from faultcast_plugins.trackers.simulated import SimulatedTracker

TRACKERS = (
    GitHubTracker,
    BugzillaTracker,
    FileTracker,
    SimulatedTracker,
)


@hookimpl
def register_trackers(register: RegisterTracker) -> None:
    for tracker in TRACKERS:
        register(tracker)
