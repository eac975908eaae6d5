"""Issues of one component of Google's issue tracker. Experimental: it has no documented API."""

from faultcast_plugins.trackers.android.tracker import AndroidTracker

__all__ = ["AndroidTracker"]
