"""Fixtures for an empty store: an SQLite file, or a database on a private PostgreSQL server."""

import os
import shutil
import subprocess
import uuid
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.support.shared import missing

PASSWORD = "password-of-the-test-server"


class PostgreSQL:
    """It asks for a password, and listens on a socket in `folder` and on no port."""

    def __init__(self, programs, folder, password):
        self.folder = folder
        self._programs = programs
        self._password = password
        self._user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.

    def create(self):
        self.folder.chmod(0o755)
        (self.folder / "password").write_text(self._password)
        if self._user:
            shutil.chown(self.folder, self._user)
        login = ["--auth=scram-sha-256", "--username=faultcast", "--pwfile=password"]
        self._as_owner("initdb", "--no-sync", "--encoding=UTF8", *login)

    def start(self):
        self._as_owner("pg_ctl", "start", "-l", "log", "-o", f"-F -h '' -k {self.folder}")

    def stop(self, mode="immediate"):
        self._as_owner("pg_ctl", "stop", f"--mode={mode}")

    def client(self, program, *arguments):
        login = {"PGHOST": str(self.folder), "PGUSER": "faultcast", "PGPASSWORD": self._password}
        subprocess.run([self._programs / program, *arguments], env=login, check=True)

    def _as_owner(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        subprocess.run(
            command, user=self._user, cwd=self.folder, check=True, stdout=subprocess.DEVNULL
        )


@contextmanager
def running_postgresql(password):
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    initdb = initdb or missing("needs PostgreSQL")
    with TemporaryDirectory() as folder:
        server = PostgreSQL(initdb.parent, Path(folder), password)
        server.create()
        server.start()
        try:
            yield server
        finally:
            server.stop()


@pytest.fixture(scope="session")
def postgresql():
    with running_postgresql(PASSWORD) as server:
        yield server


@pytest.fixture
def postgresql_url(postgresql):
    name = f"test_{uuid.uuid4().hex}"
    postgresql.client("createdb", name)
    return f"postgresql://faultcast:{PASSWORD}@/{name}?host={postgresql.folder}"


@pytest.fixture
def sqlite_file(tmp_path):
    return tmp_path / "faultcast.db"


@pytest.fixture
def sqlite_url(sqlite_file):
    return f"sqlite:///{sqlite_file}"


@pytest.fixture(params=["sqlite", "postgresql"])
def store_url(request):
    return request.getfixturevalue(f"{request.param}_url")
