"""Tracker plugins that misbehave, in real processes."""

from tests.support.processes import Metrics, daemon, eventually, faultcast
from tests.support.unruly import (
    assert_stops_cleanly,
    configure,
    hanging_syncs,
    install_plugins,
    project,
)

FAILING = [
    "constructor raises",
    "constructor exits",
    "pages raises",
    "pages exits",
    "pages has a quota without a date",
    "garbage",
]
HANGING = ["constructor hangs", "pages hangs", "releases hangs"]
HARMLESS = {"releases raises": 30, "garbage releases": 30, "only counts": 60, "": 30}


def named(fault):
    return fault.replace(" ", "-") or "healthy"


def test_each_fault_stays_with_its_project_and_hung_ones_recover(tmp_path):
    hung = {f"hung-{number:02}": HANGING[number % 3] for number in range(12)}
    projects = [project(name, fault, interval="1s") for name, fault in hung.items()]
    projects += [project(named(fault), fault, interval="2s") for fault in (*FAILING, *HARMLESS)]
    configure(tmp_path, *projects, sync_timeout="2s")
    with daemon(tmp_path, env=install_plugins(tmp_path)) as running:
        for fault, reports in HARMLESS.items():
            running.wait_for("reports", reports, project=named(fault), scope="all")
        for name in (*map(named, FAILING), *hung):
            running.wait_for("sync_success", 0, project=name)
        eventually(lambda: running.metrics().sum("sync_failures_total", project="hung-01") >= 2)
        eventually(lambda: set(hanging_syncs(tmp_path)) == hung.keys())
        assert hanging_syncs(tmp_path) == list(hung)
        served = {sample.labels["project"] for sample in running.metrics().select("mtbf_seconds")}
        assert served == set(map(named, HARMLESS))

        (tmp_path / "open").touch()
        running.wait_for("reports", 30 * len(hung) + sum(HARMLESS.values()), scope="all")
        running.wait_for("sync_success", len(hung) + len(HARMLESS))
        assert_stops_cleanly(running)


def test_one_cycle_ends_though_trackers_hang(tmp_path):
    configure(tmp_path, *(project(named(fault), fault) for fault in HANGING), sync_timeout="1s")
    result = faultcast("run", "--once", cwd=tmp_path, env=install_plugins(tmp_path))
    assert result.returncode == 1, result.stderr
    metrics = Metrics(result.stdout)
    assert [sample.value for sample in metrics.select("sync_failures_total")] == [1, 1, 1]
    assert not metrics.select("reports")


def test_a_dozen_hanging_trackers_hold_up_neither_a_project_nor_the_exit(tmp_path):
    hung = [project(f"hung-{number}", HANGING[number % 3]) for number in range(12)]
    configure(tmp_path, *hung, project("last", "pages leaves a thread"), sync_timeout="1h")
    with daemon(tmp_path, env=install_plugins(tmp_path)) as running:
        running.wait_for("reports", 30, project="last")
        eventually(lambda: len(hanging_syncs(tmp_path)) == 12)
        assert running.metrics().sum("sync_failures_total") == 0
        assert_stops_cleanly(running)
