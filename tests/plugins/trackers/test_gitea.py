import pytest

from faultcast.plugin import PULL_REQUEST, NotFoundError, Release, TrackerError
from faultcast.testing import TrackerContract
from faultcast_plugins.trackers.gitea import GiteaTracker
from tests.support.servers.gitea import GiteaServer
from tests.support.servers.syncing import day, numbers_of, opened, report, reports_of


class TestContract(TrackerContract):
    tracker = GiteaTracker
    server = GiteaServer


@pytest.fixture
def server():
    with GiteaServer(map(report, range(1, 9)), page_cap=3) as server:
        yield server


@pytest.fixture
def tracker(server):
    with opened(GiteaTracker, server.settings()) as tracker:
        yield tracker


def test_labels_are_read_and_pull_requests_are_not_asked_for(server, tracker):
    server.put(report(8, labels=("Kind/Bug",), closed=day(9)), at=day(9))
    server.put(report(9, type=PULL_REQUEST))
    assert reports_of(tracker.pages(day(9), None)) == [server.reports[8]]


def test_a_whole_page_of_new_issues_does_not_block_a_resumption(server, tracker):
    cursor = next(tracker.pages(None, None)).cursor
    for number in (9, 10, 11):
        server.put(report(number))
    assert numbers_of(tracker.pages(None, cursor)) == list(range(8, 0, -1))


def test_an_unknown_repository_is_named(server, tracker):
    server.repo = "acme/gadget"
    with pytest.raises(NotFoundError, match="repository acme/widget not found"):
        list(tracker.pages(None, None))


def test_releases_are_paged_and_leave_out_drafts_and_prereleases(server, tracker):
    names = ["v1", "v2-rc1", "v2", "v3", "v4-draft"]
    server.releases = [Release(name, day(number)) for number, name in enumerate(names)]
    assert list(tracker.releases()) == [server.releases[number] for number in (0, 2, 3)]


def test_releases_that_never_end_are_an_error(server, tracker):
    server.releases = [Release("v1", day(1))]
    server.intercept = lambda _: server.answer(server.requests[0])
    with pytest.raises(TrackerError, match="repeated a page"):
        list(tracker.releases())


@pytest.mark.parametrize(
    ("source", "url"),
    [
        ("codeberg:acme/widget", "https://codeberg.org"),
        ("codeberg.org/acme/widget.git", "https://codeberg.org"),
        ("https://codeberg.org/acme/widget/issues?state=closed", "https://codeberg.org"),
        ("https://forgejo.example.org:3000/acme/widget/", "https://forgejo.example.org:3000"),
        ("https://code.example.org/acme/widget/issues", None),
        ("https://codeberg.org.example.org/acme/widget", None),
    ],
)
def test_sources(source, url):
    assert GiteaTracker.settings_from(source) == (url and {"url": url, "repo": "acme/widget"})
