"""Runs a shipped command line as an unprivileged user, with its absolute paths in a sandbox."""

import os
import re
import shutil
import site
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import yaml

from tests.support.processes import Daemon, background, eventually
from tests.support.shared import ROOT

DEPLOY = ROOT / "deploy"
STARTER_CONFIG = DEPLOY / "faultcast" / "faultcast.yaml"
PORT = 10470
_NOBODY = 65534


def read_yaml(relative):
    return yaml.safe_load((DEPLOY / relative).read_text())


def succeed(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


class Installation:
    """Only the state folder may be written to."""

    def __init__(self, root):
        self.root = root
        self.state = self.path("/var/lib/faultcast")
        self.state.mkdir(parents=True)
        self.user = {}
        if os.geteuid() == 0:
            self.user = {"user": _NOBODY, "group": _NOBODY, "extra_groups": []}
            os.chown(self.state, _NOBODY, _NOBODY)
        self._install()

    def path(self, absolute):
        return Path(self.relocated(absolute))

    def relocated(self, text):
        text = text.replace(f"0.0.0.0:{PORT}", "127.0.0.1:0")
        return re.sub(r"/(?:etc|opt|var/lib)/faultcast\b", lambda m: f"{self.root}{m[0]}", text)

    def configure(self, text):
        file = self.path("/etc/faultcast/faultcast.yaml")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(self.relocated(text))

    def run(self, command, environment):
        return subprocess.run(
            list(map(self.relocated, command)),
            capture_output=True,
            text=True,
            timeout=120,
            **self._options(environment),
        )

    @contextmanager
    def start(self, command, environment):
        log = self.root / "daemon.log"
        with background(map(self.relocated, command), log, **self._options(environment)) as process:
            yield Daemon(process, log)

    def _options(self, environment):
        environment = {"PATH": "/opt/faultcast/bin:/usr/bin:/bin", **environment}
        relocated = {name: self.relocated(value) for name, value in environment.items()}
        return {"env": relocated, "cwd": self.state, **self.user}

    def _install(self):
        """Make a virtual environment that borrows the packages of this one."""
        # Root's own Python may be in root's home.
        version = "python{}.{}".format(*sys.version_info)
        python = (self.user and shutil.which(version, path="/usr/bin")) or sys.executable
        prefix = self.path("/opt/faultcast")
        succeed(python, "-m", "venv", "--without-pip", prefix)
        (prefix / "lib" / version / "site-packages" / "borrowed.pth").write_text(
            f"import site; site.addsitedir({site.getsitepackages()[0]!r})\n"
        )
        script = Path(sys.executable).with_name("faultcast").read_text()
        (prefix / "bin" / "faultcast").write_text(f"#!{prefix}/bin/python\n{script}")
        (prefix / "bin" / "faultcast").chmod(0o755)
        needed = ("/opt/faultcast/bin/python", ROOT, site.getsitepackages()[0])
        if any(self.run(["test", "-r", str(path)], {}).returncode for path in needed):
            pytest.skip("an unprivileged user cannot read this checkout or its Python")


@contextmanager
def installation():
    # Not tmp_path, which other users cannot enter.
    with TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Installation(Path(folder))


def wait_for_estimates(daemon, **request):
    """These come from a worker process, so the store and the workers both work."""
    eventually(lambda: "\nfaultcast_mtbf_seconds{" in daemon.get("/metrics", **request).text)
