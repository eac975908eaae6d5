"""Models that misbehave, in real processes."""

import json
import os
import signal

import pytest

from tests.support.histories import reports_on, write_csv
from tests.support.processes import Metrics, daemon, eventually, faultcast
from tests.support.unruly import (
    assert_stops_cleanly,
    configure,
    install_plugins,
    model_statuses,
    project,
    workers_at_gate,
)

RAISING = ["raises", "exits", "curve-exits", "nan-figure", "nan-curve"]


@pytest.fixture
def env(tmp_path):
    return install_plugins(tmp_path)


def test_one_cycle_ends_and_only_the_broken_models_fail(tmp_path, env):
    changing = {"at": ["2020-04-01"], "model": "change-points-hang"}
    broken = {
        "hanging": ["hangs", "curve-hangs"],
        "crashing": [*RAISING, "quits", "signals"],
        "changing": ["growth-hangs"],
    }
    projects = [project(name, models=[*models, "prints"]) for name, models in broken.items()]
    projects[-1]["change_points"] = changing
    # With several workers, the timeouts pass side by side.
    configure(tmp_path, *projects, project("healthy"), fit_timeout="2s", workers=2)
    result = faultcast("run", "--once", cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    assert "noise" not in result.stdout
    assert "NaN" not in result.stdout
    metrics = Metrics(result.stdout)
    for name, models in broken.items():
        statuses = model_statuses(metrics, name)
        assert statuses.pop("exponential") == model_statuses(metrics, "healthy")["exponential"]
        assert statuses == dict.fromkeys(models, "failed") | {"prints": "ok"}
    for name in (*broken, "healthy"):
        assert metrics.sum("reports", project=name, scope="all") == 30
        assert metrics.sum("mtbf_seconds", project=name) == pytest.approx(7 * 86400, rel=0.3)
    assert "the model change-points-hang did not return" in result.stderr
    assert result.stderr.count("left out until a restart") == 6
    unloaded = {s.labels["plugin"] for s in metrics.select("plugin_loaded") if not s.value}
    assert unloaded == {"import_raises", "import_exits"}


def test_workers_killed_from_outside_convict_no_model(tmp_path, env):
    configure(tmp_path, project("widget", models=["gated"]), fit_timeout="5m")
    with daemon(tmp_path, env=env) as running:
        killed = set()
        for _ in range(2):
            (worker,) = eventually(lambda: workers_at_gate(tmp_path) - killed)
            os.kill(worker, signal.SIGKILL)
            killed.add(worker)
        running.wait_for("reports", 30)
        assert running.metrics().sum("fit_failures_total") == 0

        (tmp_path / "open").touch()
        configure(tmp_path, project("widget", models=["gated", "prints"]))
        running.process.send_signal(signal.SIGHUP)
        running.wait_for("model_status_info", 1, model="gated", status="ok")
        assert "until a restart" not in running.log

        configure(tmp_path, project("widget", models=["spins"]))
        running.process.send_signal(signal.SIGHUP)
        eventually((tmp_path / "spinning").exists)
        assert running.metrics().sum("reports") == 30
        assert_stops_cleanly(running)


def test_analyze_outlives_models_that_raise_or_exit(tmp_path, env):
    write_csv(tmp_path / "bugs.csv", reports_on(range(0, 210, 7)))
    chosen = [f"--model={name}" for name in ("exponential", *RAISING)]
    result = faultcast("analyze", "bugs.csv", "--json", *chosen, cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    found = json.loads(result.stdout)
    assert found["reports"] == 30
    assert [model["name"] for model in found["models"] if model["status"] == "failed"] == RAISING


def test_backfill_outlives_models_that_raise_or_exit(tmp_path, env):
    configure(tmp_path, project("widget", models=[*RAISING, "prints"]))
    dates = ("--since=2020-07-20", "--until=2020-07-21")
    result = faultcast("backfill", *dates, cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    assert "noise" not in result.stdout
    metrics = Metrics(result.stdout)
    assert max(sample.value for sample in metrics.select("reports", scope="all")) == 29
    assert metrics.select("mtbf_seconds")
