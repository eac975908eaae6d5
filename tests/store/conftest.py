import os
import shutil
import subprocess
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

import pytest

from faultcast.store.database import Store
from faultcast.store.memory import MemoryLedger


@pytest.fixture(scope="session")
def postgres_socket():
    """The folder of a private PostgreSQL server, which listens on a socket there and no port."""
    pytest.importorskip("psycopg")
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if programs is None:
        pytest.skip("PostgreSQL is not installed")
    user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs.with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--no-sync", "--auth=trust", "--username=faultcast", "--encoding=UTF8")
        run("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-F -h '' -k {folder}")
        yield folder
        run("pg_ctl", "stop", "--mode=immediate")


@pytest.fixture
def postgresql_url(postgres_socket):
    import psycopg

    name = f"test_{uuid.uuid4().hex}"
    server = {"host": postgres_socket, "user": "faultcast", "dbname": "postgres"}
    with psycopg.connect(**server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"postgresql://faultcast@/{name}?host={postgres_socket}"


@pytest.fixture
def sqlite_file(tmp_path):
    return tmp_path / "faultcast.db"


@pytest.fixture
def sqlite_url(sqlite_file):
    return f"sqlite:///{sqlite_file}"


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def store(url):
    with closing(Store.open(url)) as store:
        yield store


@pytest.fixture(params=["memory", "sqlite", "postgresql"])
def ledger(request):
    if request.param == "memory":
        yield MemoryLedger()
        return
    with closing(Store.open(request.getfixturevalue(f"{request.param}_url"))) as store:
        yield store.ledger("widget", "source")
