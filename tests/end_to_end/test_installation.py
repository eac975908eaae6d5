import os
import subprocess
import sys
from pathlib import Path

from tests.support.histories import reports_on, write_csv
from tests.support.installing import install
from tests.support.processes import Metrics, daemon, faultcast, write_yaml
from tests.support.shared import ROOT


def test_a_third_party_tracker_and_model_reach_the_metrics(tmp_path):
    env = install(Path(__file__).parent / "third_party", tmp_path / "site")
    tracker = {"kind": "tally", "weekly": [40, 22, 15, 9, 8, 5, 4, 3, 2, 2]}
    write_yaml(tmp_path / "faultcast.yaml", {"projects": [{"name": "p", "trackers": [tracker]}]})
    with daemon(tmp_path, env=env) as running:
        running.wait_for("reports", 110, scope="all")
        metrics = running.metrics()
    assert metrics.sum("sync_success", tracker="tally") == 1
    assert metrics.sum("model_status_info", model="hyperbolic", status="ok") == 1
    assert metrics.sum("model_remaining_faults", model="hyperbolic") > 0
    listing = faultcast("plugins", env=env).stdout
    assert all(name in listing for name in ("tally", "hyperbolic", "github", "goel-okumoto"))


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    env = install(ROOT, tmp_path / "site")
    where = "import faultcast, faultcast_plugins as p; print(faultcast.__file__, p.__file__)"
    paths = subprocess.check_output([sys.executable, "-c", where], env=os.environ | env, text=True)
    assert all(path.startswith(str(tmp_path)) for path in paths.split())
    write_csv(tmp_path / "bugs.csv", reports_on(range(20)))
    result = faultcast("run", "bugs.csv", "--once", cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    assert Metrics(result.stdout).sum("reports", project="bugs") == 20
