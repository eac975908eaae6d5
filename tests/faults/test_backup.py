"""The backup and restore steps of docs/operations.md."""

import sqlite3
from contextlib import closing

from sqlalchemy import make_url


def assert_restores(site, back_up, restore):
    with site.daemon() as daemon:
        daemon.wait_for("reports", 30)
        back_up()
        site.report(5)
        site.wait_until_stored(35)
        daemon.process.kill()
    restore()
    assert site.stored_ids() == list(range(1, 31))
    site.assert_a_restart_counts(35)
    assert site.first_pages() == 1


def test_sqlite(site, sqlite_url, sqlite_file):
    copy = site.folder / "faultcast.bak"

    def back_up():
        with closing(sqlite3.connect(sqlite_file)) as live, closing(sqlite3.connect(copy)) as saved:
            live.backup(saved)

    def restore():
        for name in ("faultcast.db-wal", "faultcast.db-shm"):
            (site.folder / name).unlink(missing_ok=True)
        copy.replace(sqlite_file)

    site.configure(sqlite_url)
    assert_restores(site, back_up, restore)


def test_postgresql(site, postgresql, postgresql_url):
    database, dump = make_url(postgresql_url).database, site.folder / "faultcast.dump"
    site.configure(postgresql_url)
    assert_restores(
        site,
        lambda: postgresql.client("pg_dump", "--format=custom", f"--file={dump}", database),
        lambda: postgresql.client("pg_restore", "--clean", f"--dbname={database}", dump),
    )
