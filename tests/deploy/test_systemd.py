import re
import shlex
import shutil

import pytest

from tests.deploy.installation import (
    DEPLOY,
    STARTER_CONFIG,
    installation,
    succeed,
    wait_for_estimates,
)
from tests.support.processes import eventually
from tests.support.shared import program

UNIT = DEPLOY / "systemd" / "faultcast.service"
ON_A_FREE_PORT = ["--listen", "127.0.0.1:0"]


def settings(key):
    return re.findall(rf"^{key}=(.*)", UNIT.read_text(), re.MULTILINE)


COMMAND = shlex.split(*settings("ExecStart"))
ENVIRONMENT = dict(line.split("=") for line in settings("Environment"))


@pytest.fixture
def host():
    with installation() as host:
        assert host.path("/var/lib/" + settings("StateDirectory")[0]) == host.state
        host.configure(STARTER_CONFIG.read_text())
        yield host


def system_calls(name):
    if not name.startswith("@"):
        return {name}
    lines = succeed(program("systemd-analyze"), "syscall-filter", name).splitlines()[1:]
    members = [line.strip() for line in lines if line.strip() and "#" not in line]
    return set().union(*map(system_calls, members))


def allowed_system_calls():
    allowed = set()
    for line in settings("SystemCallFilter"):
        named = set().union(*map(system_calls, line.removeprefix("~").split()))
        allowed = allowed - named if line.startswith("~") else allowed | named
    return allowed


def test_systemd_has_no_complaint(host, tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(host.relocated(UNIT.read_text()))
    # An unknown key is only a warning, so the output counts too.
    assert UNIT.name not in succeed(program("systemd-analyze"), "verify", unit)


def test_the_exposure_is_at_most_2_of_10():
    report = succeed(
        program("systemd-analyze"), "security", "--offline=true", "--threshold=20", UNIT
    )
    assert "Overall exposure level" in report


def test_the_unit_starts_reloads_and_stops(host):
    with host.start(COMMAND + ON_A_FREE_PORT, ENVIRONMENT) as daemon:

        def reload():
            lines = [
                line.replace("$MAINPID", str(daemon.process.pid)) for line in settings("ExecReload")
            ]
            return all(host.run(shlex.split(line), ENVIRONMENT).returncode == 0 for line in lines)

        host.configure("projekts: []")
        assert not reload()
        host.configure(STARTER_CONFIG.read_text().replace("name: simulated-", "name: renamed-"))
        assert reload()
        eventually(lambda: daemon.metrics().select("sync_success", project="renamed-regressing"))
        wait_for_estimates(daemon)
    assert daemon.process.returncode == 0


@pytest.mark.skipif(not shutil.which("strace"), reason="needs the program strace")
def test_a_cycle_makes_only_system_calls_that_the_filter_allows(host):
    summary = host.state / "calls"
    trace = ["strace", "--follow-forks", "--summary-only", "--summary-columns=name"]
    result = host.run(
        [*trace, "--output=/var/lib/faultcast/calls", *COMMAND, "--once"], ENVIRONMENT
    )
    assert "\nfaultcast_mtbf_seconds{" in result.stdout, result.stderr
    made = set(re.findall(r"^\w+", summary.read_text(), re.MULTILINE)) - {"syscall", "total"}
    assert "setpriority" in made, "the workers were not traced"
    assert made - allowed_system_calls() == set()
