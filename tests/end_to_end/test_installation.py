import os
import subprocess
import sys

from tests.support.histories import reports_on, write_csv
from tests.support.installing import install
from tests.support.processes import Metrics, faultcast
from tests.support.shared import ROOT


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    env = install(ROOT, tmp_path / "site")
    where = "import faultcast, faultcast_plugins as p; print(faultcast.__file__, p.__file__)"
    paths = subprocess.check_output([sys.executable, "-c", where], env=os.environ | env, text=True)
    assert all(path.startswith(str(tmp_path)) for path in paths.split())
    write_csv(tmp_path / "bugs.csv", reports_on(range(20)))
    result = faultcast("run", "bugs.csv", "--once", cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    assert Metrics(result.stdout).sum("reports", project="bugs") == 20
