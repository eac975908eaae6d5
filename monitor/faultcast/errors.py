"""The errors that faultcast explains to its user instead of showing a traceback."""

from datetime import datetime


class FaultcastError(Exception):
    """A failure at run time, with a message that names its cause."""


class InputError(FaultcastError, ValueError):
    """A config, file, argument or data set that cannot be used as it is."""


class StoreError(FaultcastError):
    """The database cannot be opened, read or written."""


class StoppedError(FaultcastError):
    """Work was abandoned because faultcast is shutting down."""


class TrackerError(FaultcastError):
    """A tracker did not deliver its reports."""


class CredentialError(TrackerError):
    """The token is missing, wrong, or not allowed to read the reports."""


class NotFoundError(TrackerError):
    """The tracker does not know the repository, product or project."""


class QuotaError(TrackerError):
    """The tracker will take no more requests until `retry_at`."""

    def __init__(self, message: str, retry_at: datetime) -> None:
        super().__init__(message)
        self.retry_at = retry_at
