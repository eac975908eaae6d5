"""Generated files that are committed, so that a change to them is reviewed as a diff."""

import os


def assert_current(path, expected):
    if os.environ.get("UPDATE_GOLDEN"):
        path.write_text(expected, encoding="utf-8")
    assert path.read_text(encoding="utf-8") == expected, f"run `make golden` to update {path.name}"
