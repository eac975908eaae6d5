"""Every later version must open the stores in `frozen/` and find all that they hold."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import make_url

from faultcast.store.database import Store, StoredResult
from faultcast.store.schema import REVISION
from faultcast.store.state import Pass, SyncState
from faultcast.timescale import to_moment
from faultcast.tracking.history import Facets
from faultcast.tracking.records import Release
from tests.store.records import daily, put, report
from tests.support.histories import project_config

FROZEN = Path(__file__).parent / "frozen"
STATE = SyncState(
    revision=4,
    stored=8,
    observed_until=200_000,
    is_snapshot=True,
    last_success=200_001,
    last_full_pass=200_002,
    releases_asked=200_003,
    since=190_000,
    newest_update=190_001,
    fingerprint="old",
    completed_pass=1,
    pending=Pass(
        number=2,
        started=300_000,
        since=190_000,
        fingerprint="new",
        cursor='{"page": 2}',
        snapshot_end=290_000,
        seen=2,
        newest_updates=[250_000],
        stale_pages=1,
        failures=3,
    ),
    writes=3,
)


@pytest.fixture(params=sorted(FROZEN.glob("*.sql")), ids=lambda path: path.stem)
def thawed(request):
    dump = request.param
    url = request.getfixturevalue(f"{dump.suffixes[0][1:]}_url")
    database = make_url(url).database
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(database)) as connection:
            connection.executescript(dump.read_text(encoding="utf-8"))
    else:
        options = ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", f"--file={dump}"]
        request.getfixturevalue("postgresql").client("psql", *options, database)
    with closing(Store.open(url)) as store:
        yield store


def test_a_frozen_store_opens_whole_and_takes_new_reports(thawed):
    # A change to the tracker's digest would lose the ledger as surely as one to the tables.
    (tracker,) = project_config(trackers=[{"kind": "github", "repo": "acme/widget"}]).trackers
    ledger = thawed.ledger("widget", tracker.source)
    assert ledger.state() == STATE
    entries = ledger.contents().entries["reports"]
    assert {key: (*entry.row[:3], *entry[1:]) for key, entry in entries.items()} == {
        "1": (1, 9.5, True, 1, 1),
        "2": (2, None, True, 1, 1),
        "3": (3, None, False, 1, 2),
        "4": (4, None, False, 2, 2),
    }
    history = ledger.history()
    first = Facets("Bug", "fixed", "major", ("bug", "é"), ("ui",), ("1.0",))
    facets = [history.facets[i] for i in history.facet_index[history.created.argsort()]]
    assert facets == [first, Facets(), Facets(), Facets()]
    assert (history.counts, history.releases) == ([daily(1, 4)], [Release("1.0", to_moment(5))])
    assert thawed.load_result("widget") == StoredResult("key", '{"name": "é"}', "{}")

    put(ledger, [report(4), report(5)], [daily(1, 4)], pass_number=2)
    put(thawed.ledger("other", "source"), [report(1)])
    assert ledger.state().stored == 9


def test_the_current_format_is_frozen_for_both_databases():
    assert len(list(FROZEN.glob(f"{REVISION}.*.sql"))) == 2
