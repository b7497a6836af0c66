"""Measures native, ipopt and Akantu on one core, then prints a table and plots error against time.

Finished cases are kept, so a second call goes on where the first stopped.
"""

import argparse
import json
import os
import resource
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from cases import CASES

HERE = Path(__file__).parent
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def measure(case, limit):
    """Runs a case in a process of its own, which the system ends after `limit` CPU seconds."""

    def confine():
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit + 1))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    command = [sys.executable, HERE / "cases.py", json.dumps(vars(case))]
    facts = {"size": case.size}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=os.environ | ONE_THREAD, preexec_fn=confine
    ) as process:
        for line in process.stdout:
            if line.startswith("{"):
                facts |= json.loads(line)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode == -signal.SIGXCPU and "started" in facts:
        facts |= {"ended": usage.ru_utime + usage.ru_stime, "failure": "stopped at the time limit"}
    elif process.returncode:
        sys.exit(f"{case} ended with status {process.returncode}")
    return facts | {
        "seconds": facts["ended"] - facts["started"],
        "megabytes": usage.ru_maxrss * 1024 / 1e6,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("build/side-by-side"),
        help="folder of the results; delete it to measure anew (default: %(default)s)",
    )
    parser.add_argument(
        "--limit", type=int, default=180, help="CPU seconds for one case (default: %(default)s)"
    )
    parser.add_argument(
        "--pause-after", type=float, default=float("inf"), help="start no case after these seconds"
    )
    options = parser.parse_args()
    if not (find_spec("akantu") and find_spec("triangle")):
        sys.exit(f"Install the peers first: pip install -r {HERE / 'requirements.txt'}")

    options.out.mkdir(parents=True, exist_ok=True)
    files = {case: options.out / f"{case.name}.json" for case in CASES}
    deadline = time.monotonic() + options.pause_after
    for number, (case, file) in enumerate(files.items(), 1):
        if file.exists():
            continue
        if time.monotonic() > deadline:
            sys.exit("Paused. Call again to go on.")
        facts = measure(case, options.limit)
        file.write_text(json.dumps(facts))
        print(f"{number}/{len(files)} {case.name}: {facts['seconds']:.2f} s", file=sys.stderr)

    # Not earlier: a child's peak memory starts from that of its parent.
    import summary

    results = {case: json.loads(file.read_text()) for case, file in files.items()}
    summary.print_tables(results)
    summary.print_ratios(results)
    summary.plot(results, options.out / "error-against-time.png")


if __name__ == "__main__":
    main()
