"""The contract test kit for tracker plugins. It needs pytest. Start at `TrackerContract`."""

import pytest

# Before they are imported, so that a failed assertion shows its values.
pytest.register_assert_rewrite(*(f"{__name__}.{name}" for name in ("contract", "offline", "scene")))

from faultcast.testing.contract import TrackerContract, not_applicable  # noqa: E402
from faultcast.testing.messages import Answer, Request  # noqa: E402
from faultcast.testing.offline import OfflineContract  # noqa: E402
from faultcast.testing.server import TrackerServer  # noqa: E402

__all__ = [
    "Answer",
    "OfflineContract",
    "Request",
    "TrackerContract",
    "TrackerServer",
    "not_applicable",
]
