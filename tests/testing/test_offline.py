from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest

from faultcast.plugin import Page, Report, Tracker, TrackerSettings
from faultcast.testing import OfflineContract
from faultcast_plugins.trackers.file import FileTracker
from faultcast_plugins.trackers.simulated import SimulatedTracker


class TestFile(OfflineContract):
    tracker = FileTracker

    @pytest.fixture
    def entry(self, tmp_path):
        path = tmp_path / "bugs.csv"
        path.write_text("id,created\n1,2024-01-13 10:00:00\n2,2024-07-14 23:30:00\n")
        return {"path": path}


class TestSimulated(OfflineContract):
    tracker = SimulatedTracker

    @pytest.fixture
    def entry(self):
        return {"story": "releases", "start": datetime.now(UTC).date() - timedelta(days=200)}


class Careless(Tracker):
    """Its ids change at each reading, and its dates are in the process's zone."""

    settings_class = TrackerSettings
    make_id = staticmethod(uuid4)

    def pages(self, since, cursor):
        created = datetime.fromisoformat("2024-01-13 10:00").astimezone()
        yield Page(reports=[Report(id=str(self.make_id()), created=created)])


def test_the_contract_catches_changing_ids_and_local_times(monkeypatch):
    contract = OfflineContract()
    contract.tracker = Careless
    with pytest.raises(AssertionError):
        contract.test_another_sync_changes_nothing({}, full=True)
    monkeypatch.setattr(Careless, "make_id", staticmethod(lambda: 1))
    contract.test_another_sync_changes_nothing({}, full=True)
    with pytest.raises(AssertionError):
        contract.test_process_zone({}, "America/Los_Angeles")
