"""Debian's Redmine on loopback, with its own database, logs and cache in a temporary folder."""

import json
import os
import secrets
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests

from tests.support.processes import background, eventually, write_yaml
from tests.support.shared import missing, program

INSTALLED = Path("/usr/share/redmine")
# Bundler writes a lock file beside the Gemfile, so the system's cannot be used directly.
GEMFILE = f"""
eval_gemfile '{INSTALLED}/Gemfile'
gem 'sqlite3' if dependencies.none? {{ |each| each.name == 'sqlite3' }}
gem 'webrick'
"""


@dataclass
class Redmine:
    url: str
    admin_key: str
    reader_key: str
    """Of a member of both projects, `widget` and the private `secret`, who lives in Tokyo."""

    def call(self, method, path, *, key=None, params=None, **body):
        reply = requests.request(
            method,
            self.url + path,
            params=params,
            json=body or None,
            headers={"X-Redmine-API-Key": key or self.admin_key},
            timeout=60,
        )
        assert reply.ok, (reply.status_code, reply.text)
        return reply


@contextmanager
def real_redmine(folder, issues):
    if not (INSTALLED / "config" / "environment.rb").exists():
        missing("needs Debian's packages redmine and redmine-sqlite")
    _prepare(folder, issues)
    command = [program("ruby"), Path(__file__).with_suffix(".rb"), folder]
    # The server's own zone is neither UTC nor the reader's.
    environment = {"BUNDLE_GEMFILE": str(folder / "Gemfile"), "TZ": "America/Los_Angeles"}
    log, ready = folder / "output.log", folder / "ready.json"
    with background(command, log, cwd=INSTALLED, env=os.environ | environment) as process:
        eventually(lambda: ready.exists() or process.poll() is not None, timeout=240)
        assert ready.exists(), log.read_text()
        started = json.loads(ready.read_text())
        yield Redmine(f"http://127.0.0.1:{started['port']}", started["admin"], started["reader"])


def _prepare(folder, issues):
    for name in ("config", "log", "tmp"):
        (folder / name).mkdir(parents=True)
    database = {"adapter": "sqlite3", "database": str(folder / "redmine.db"), "timeout": 30_000}
    write_yaml(folder / "config" / "database.yml", {"production": database})
    (folder / "config" / "secret_key.txt").write_text(secrets.token_hex(32))
    (folder / "Gemfile").write_text(GEMFILE)
    (folder / "seed.json").write_text(json.dumps(issues, default=str))
