"""Reads 100,000 and 1,000,000 simulated reports, to see that time and memory grow linearly.

python -m tests.benchmarks.large_files [csv] [jira] [jsonl]
"""

import json
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

from faultcast.files.history import read_history

SIZES = (100_000, 1_000_000)
START = datetime(2005, 1, 1, tzinfo=UTC)
FORMS = {
    "csv": ("id,created,component,version\n", "{0},{1:%Y-%m-%dT%H:%M:%SZ},part{2},2.{2}\n".format),
    "jira": ("Issue key,Created,Summary\n", 'W-{0},{1:%d/%b/%y %I:%M %p},"a, b\n{2}"\n'.format),
    "jsonl": ("", lambda n, at, part: json.dumps({"id": n, "created_at": str(at)}) + "\n"),
}


def write(path, form, size):
    header, line = FORMS[form]
    with path.open("w") as file:
        file.write(header)
        file.writelines(line(n, START + timedelta(minutes=9 * n), n % 20) for n in range(size))


def measure(path, size):
    """Processor seconds, and how many megabytes the peak memory grew by (on Linux)."""
    memory, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    assert len(read_history(path).reports) == size
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory
    return time.process_time() - started, grown / 1024


def main(forms):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "reports"
        for form in forms:
            results = []
            for size in SIZES:
                write(path, form, size)
                with ProcessPoolExecutor(1) as fresh:
                    seconds, megabytes = fresh.submit(measure, path, size).result()
                results.append((seconds, megabytes))
                print(f"{form} {size:>9,}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
            slower, larger = (big / small for small, big in zip(*results, strict=True))
            print(f"{form}: {slower:.1f} times the time, {larger:.1f} times the memory")


if __name__ == "__main__":
    main(sys.argv[1:] or FORMS)
