"""The walk that GitLab, Gitea and Jira share, while the tracker changes under it."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultcast.plugin import TrackerError
from faultcast_plugins.trackers._creation_order import CreationWalk, Rows
from faultcast_plugins.trackers.gitea import GiteaTracker
from faultcast_plugins.trackers.gitlab import GitLabTracker
from faultcast_plugins.trackers.jira import JiraTracker
from tests.support.servers.gitea import GiteaServer
from tests.support.servers.gitlab import GitLabServer
from tests.support.servers.jira import JiraCloudServer, JiraDataCenterServer
from tests.support.servers.syncing import day, opened, report

NUMBERS = st.sets(st.integers(0, 29), max_size=4)


@pytest.mark.parametrize(
    ("tracker_class", "server_class"),
    [
        (GitLabTracker, GitLabServer),
        (GiteaTracker, GiteaServer),
        (JiraTracker, JiraCloudServer),
        (JiraTracker, JiraDataCenterServer),
    ],
)
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    days=st.lists(st.integers(1, 3), min_size=12, max_size=24),
    page_cap=st.integers(1, 5),
    changes=st.lists(st.tuples(NUMBERS, NUMBERS), min_size=3, max_size=8),
)
def test_no_lasting_report_is_missed(tracker_class, server_class, days, page_cap, changes):
    """Most reports tie. After each page some are deleted, added or edited, and the pass resumes."""
    reports = [report(number, created=day(age)) for number, age in enumerate(days)]
    lasting, seen, cursor, steps = set(range(len(days))), set(), None, iter(changes)
    with (
        server_class(reports, page_cap=page_cap) as server,
        opened(tracker_class, server.settings()) as tracker,
    ):
        for _ in range(200):
            page = next(tracker.pages(None, cursor))
            seen |= {int(item.id) for item in page.reports}
            if (cursor := json.loads(json.dumps(page.cursor))) is None:
                break
            deleted, written = next(steps, (set(), set()))
            for number in deleted & server.reports.keys():
                server.delete(number)
            for number in written:
                server.put(server.reports.get(number) or report(number, created=day(number % 5)))
            lasting -= deleted
    assert cursor is None
    assert lasting <= seen


@pytest.mark.parametrize(
    ("reports", "problem"), [([report(2), report(1)], "order of creation"), ([], "empty page")]
)
def test_a_page_that_cannot_be_continued_is_an_error(reports, problem):
    with pytest.raises(TrackerError, match=problem):
        list(CreationWalk(lambda _: Rows(reports, has_more=True), 10).pages(None))
