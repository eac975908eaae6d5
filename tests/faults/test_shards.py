"""Replicas that share one PostgreSQL database."""

import time
from contextlib import ExitStack

import pytest

from faultcast.timescale import DAY
from tests.support.processes import Daemon, eventually

NAMES = [f"project-{number}" for number in range(7)]


def serve(site, replicas):
    """Start the replicas at one moment. Returns their metrics once each has synced its share."""

    def scrape():
        found = [daemon.metrics() for daemon in daemons]
        synced = sum(metrics.sum("sync_success") or 0 for metrics in found)
        fitted = sum(len(metrics.select("mtbf_seconds")) for metrics in found)
        return min(synced, fitted) >= len(NAMES) and found

    with ExitStack() as stack:
        shards = [f"{number}/{replicas}" for number in range(replicas)]
        processes = [stack.enter_context(site.start("--shard", shard)) for shard in shards]
        daemons = [Daemon(process, process.err) for process in processes]
        return eventually(scrape)


def assert_each_served_once(replicas):
    served = [sample for metrics in replicas for sample in metrics.select("reports", state="open")]
    assert sorted((s.labels["project"], s.value) for s in served) == [(name, 30) for name in NAMES]
    assert all(metrics.select("reports") for metrics in replicas)
    assert [metrics.sum("sync_failures_total") for metrics in replicas] == [0] * len(replicas)


def test_three_replicas_start_together_and_become_two(site, postgresql_url):
    # A new day refits every project, which would be taken for the cost of resharding.
    if (until_midnight := -time.time() % DAY) < 30:
        time.sleep(until_midnight)
    site.configure(postgresql_url, NAMES)
    three = serve(site, 3)
    assert_each_served_once(three)
    assert sum(metrics.sum("fit_attempts_total") for metrics in three) == len(NAMES)
    with site.connection() as connection:
        assert len(connection.exec_driver_sql("SELECT * FROM faultcast_version").all()) == 1

    two = serve(site, 2)
    assert_each_served_once(two)
    assert [metrics.sum("fit_attempts_total") for metrics in two] == [0, 0]
    assert site.first_pages() == len(NAMES)
    assert site.stored_ids() == sorted(list(range(1, 31)) * len(NAMES))


@pytest.mark.parametrize("shard", ["", "1", "4/3", "0/0", "-1/3", "a/b", "1/2/3", "1.0/2"])
def test_a_bad_shard_is_refused_before_the_store_is_made(site, command, sqlite_url, shard):
    site.configure(sqlite_url)
    finished = command("run", "--once", f"--shard={shard}")
    assert finished.status == 2
    assert "write I/N" in finished.err
    assert not list(site.folder.glob("*.db*"))
