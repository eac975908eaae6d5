"""Time zones on both sides of UTC, and a way to put this process in one."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

ZONES = ("Asia/Kolkata", "America/Los_Angeles")


@contextmanager
def process_zone(name: str) -> Iterator[None]:
    try:
        with patch.dict(os.environ, TZ=name):
            time.tzset()
            assert time.timezone, f"this system does not know the zone {name}; install tzdata"
            yield
    finally:
        time.tzset()
