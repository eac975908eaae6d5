"""Everything that a tracker or model plugin may import from faultcast."""

from faultcast.errors import CredentialError, InputError, NotFoundError, QuotaError, TrackerError
from faultcast.extensions.hooks import RegisterModel, RegisterTracker, hookimpl
from faultcast.fitting.model import Model
from faultcast.timescale import parse_moment
from faultcast.tracking.records import PULL_REQUEST, Cursor, DatedCount, Page, Release, Report
from faultcast.tracking.settings import ConfigPath, TrackerSettings
from faultcast.tracking.tracker import SyncContext, Tracker

__all__ = [
    "PULL_REQUEST",
    "ConfigPath",
    "CredentialError",
    "Cursor",
    "DatedCount",
    "InputError",
    "Model",
    "NotFoundError",
    "Page",
    "QuotaError",
    "RegisterModel",
    "RegisterTracker",
    "Release",
    "Report",
    "SyncContext",
    "Tracker",
    "TrackerError",
    "TrackerSettings",
    "hookimpl",
    "parse_moment",
]
