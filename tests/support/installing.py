"""Installs a package into a folder of its own, without a network."""

import subprocess
import sys


def install(source, target):
    """Returns the environment in which the package comes first."""
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        *offline,
        "--target",
        target,
        source,
    ]
    subprocess.run(command, check=True, capture_output=True)
    return {"PYTHONPATH": str(target)}
