"""Bugs of one product on Bugzilla, through the REST API or the CSV form of `buglist.cgi`."""

from faultcast_plugins.trackers.bugzilla.settings import BugzillaSettings
from faultcast_plugins.trackers.bugzilla.tracker import BugzillaTracker

__all__ = ["BugzillaSettings", "BugzillaTracker"]
