"""The errors that faultcast explains to its user instead of showing a traceback."""

from collections.abc import Iterable
from datetime import datetime
from difflib import get_close_matches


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


def did_you_mean(wrong: str, known: Iterable[str]) -> str:
    """The second half of a message about an unknown name."""
    names = sorted(known)
    if close := get_close_matches(wrong, names, n=1):
        return f"did you mean {close[0]!r}?"
    if not names:
        return "there are none"
    return f"choose from {', '.join(names[:30])}" + (", ..." if len(names) > 30 else "")
