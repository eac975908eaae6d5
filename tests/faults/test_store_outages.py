"""The database fails under a running daemon, which goes on serving and recovers by itself."""

import resource
from contextlib import contextmanager

from tests.support.databases import PASSWORD
from tests.support.forked import wait_briefly_for_locks
from tests.support.processes import eventually


def assert_rides_out(site, daemon, outage, cause):
    before = len(site.github.reports)
    daemon.wait_for("reports", before)
    with outage:
        site.report(5)
        daemon.wait_for("sync_success", 0)
        eventually(lambda: cause in daemon.log)
        assert daemon.metrics().sum("reports") == before
        for path in ("/", "/projects/widget", "/api/v1/projects", "/metrics", "/-/healthy"):
            reply = daemon.get(path)
            assert reply.ok, path
            assert PASSWORD not in reply.text
    daemon.wait_for("reports", before + 5)
    daemon.wait_for("sync_success", 1)
    assert site.stored_ids() == list(range(1, before + 6))
    assert site.first_pages() == 1
    assert "Traceback" not in daemon.log


@contextmanager
def no_room(pid):
    """The kernel refuses writes past 16 kB of any file: room for the log, none for the store."""
    soft, hard = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (16_384, hard))
    yield
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (soft, hard))


@contextmanager
def locked(site):
    with site.connection() as connection:
        is_sqlite = connection.dialect.name == "sqlite"
        connection.exec_driver_sql("BEGIN EXCLUSIVE" if is_sqlite else "LOCK TABLE ledgers")
        yield


@contextmanager
def stopped(postgresql, mode):
    postgresql.stop(mode)
    try:
        yield
    finally:
        postgresql.start()


def test_a_full_disk(site, sqlite_url):
    site.configure(sqlite_url)
    with site.daemon() as daemon:
        assert_rides_out(site, daemon, no_room(daemon.process.pid), "disk may be full")


def test_a_locked_database(site, store_url):
    site.configure(store_url)
    with site.daemon(prepare=wait_briefly_for_locks) as daemon:
        assert_rides_out(site, daemon, locked(site), "another program keeps it locked")


def test_postgresql_restarting_and_crashing(site, postgresql, postgresql_url):
    site.configure(postgresql_url)
    with site.daemon() as daemon:
        for mode in ("fast", "immediate"):
            assert_rides_out(site, daemon, stopped(postgresql, mode), "cannot use the database")
        # The worker's connection was cut twice while it was idle.
        assert daemon.metrics().sum("fit_failures_total") == 0
