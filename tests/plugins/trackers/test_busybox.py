import pytest

from faultcast.config.loader import build_config
from faultcast.config.sources import resolve_source
from faultcast.extensions.registry import installed
from faultcast.plugin import NotFoundError, QuotaError, TrackerError
from faultcast.testing import Answer, TrackerContract
from faultcast_plugins.trackers.busybox import BusyBoxTracker
from tests.support.servers.buglist import BusyBoxServer
from tests.support.servers.bugzilla import BugzillaServer
from tests.support.servers.syncing import opened


class RestServer(BugzillaServer):
    def __init__(self):
        super().__init__(product="Busybox")

    settings = BusyBoxServer.settings


class TestContract(TrackerContract):
    """By REST. The CSV path goes through the kit with Bugzilla's own tests."""

    tracker = BusyBoxTracker
    server = RestServer


@pytest.mark.parametrize(
    ("outage", "error", "is_advised"),
    [
        (Answer(502), TrackerError, True),
        (Answer(404), NotFoundError, True),
        (Answer(200, b"<html>Checking your browser</html>"), TrackerError, True),
        (Answer(429, headers={"Retry-After": 3600}), QuotaError, False),
    ],
)
def test_a_failure_points_to_a_mirror_or_an_export(outage, error, is_advised):
    with BusyBoxServer() as server, opened(BusyBoxTracker, server.settings()) as tracker:
        server.outage = outage
        with pytest.raises(error) as caught:
            list(tracker.pages(None, None))
    assert ("mirror of it, or read a saved CSV export" in str(caught.value)) == is_advised


@pytest.mark.parametrize(
    ("source", "product"),
    [
        ("busybox", "Busybox"),
        ("busybox:buildroot", "buildroot"),
        ("https://bugs.busybox.net/", "Busybox"),
        ("https://bugs.busybox.net/buglist.cgi?product=Busybox&resolution=---", "Busybox"),
    ],
)
def test_sources(source, product):
    registry = installed()
    settings = resolve_source(source, build_config({}, registry), registry).trackers[0].settings
    assert (settings.url, settings.product) == ("https://bugs.busybox.net", product)
