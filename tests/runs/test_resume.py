import json
import os
import random
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import delamx


def interrupted_at(call, f, calls):
    def counting(x):
        if len(calls) == call:
            raise KeyboardInterrupt
        calls.append(tuple(x))
        return f(x)

    return counting


@pytest.mark.parametrize("method", ["trend", "paper"])
@pytest.mark.parametrize("stop", [0, 3, 6, 20, 35])
def test_a_run_stopped_in_mid_batch_resumes(tmp_path, minimize, bowl, history, method, stop):
    minimize(bowl, out=tmp_path / "whole", method=method)
    calls = []
    with pytest.raises(KeyboardInterrupt):
        minimize(interrupted_at(stop, bowl, calls), out=tmp_path / "broken", method=method)
    run = delamx.open_run(tmp_path / "broken")
    assert (run.status, len(run.values)) == ("unfinished", stop)
    minimize(interrupted_at(None, bowl, calls), out=tmp_path / "broken", method=method)
    assert history(tmp_path / "broken") == history(tmp_path / "whole")
    assert len(calls) == len(set(calls)) == 36


def test_a_drawn_seed_is_stored_and_repeats_the_run(tmp_path, minimize, bowl, history):
    with pytest.raises(KeyboardInterrupt):
        minimize(interrupted_at(3, bowl, []), out=tmp_path / "drawn", seed=None)
    minimize(bowl, out=tmp_path / "drawn", seed=None)
    minimize(bowl, out=tmp_path / "given", seed=delamx.open_run(tmp_path / "drawn").seed)
    assert history(tmp_path / "drawn") == history(tmp_path / "given")


def test_iterations_can_be_added_but_never_taken_away(tmp_path, minimize, bowl, history):
    calls = []
    f = interrupted_at(None, bowl, calls)
    for iterations in (3, 8, 8, 2):
        result = minimize(f, out=tmp_path / "grown", iterations=iterations, method="paper")
    assert (result.nit, len(calls)) == (8, 54)
    minimize(bowl, out=tmp_path / "whole", iterations=8, method="paper")
    assert history(tmp_path / "grown") == history(tmp_path / "whole")


@pytest.mark.parametrize("budget", [{"iterations": 9}, {"max_evaluations": 26}])
def test_a_budget_changed_in_mid_batch_keeps_designs_and_values_paired(
    tmp_path, minimize, bowl, budget
):
    calls = []
    with pytest.raises(KeyboardInterrupt):
        minimize(interrupted_at(28, bowl, calls), out=tmp_path)
    result = minimize(bowl, out=tmp_path, **budget)
    run = delamx.open_run(tmp_path)
    assert len(run.values) == result.nfev == budget.get("max_evaluations", 60)
    assert np.array_equal(run.designs[:26], calls[:26])
    assert run.values.tolist() == [bowl(x) for x in run.designs]


def test_workers_and_their_order_of_finishing_change_nothing(tmp_path, minimize, bowl, history):
    def unsteady(x):
        time.sleep(random.uniform(0, 0.01))
        return bowl(x) if x[0] < 0.8 else np.nan

    minimize(unsteady, out=tmp_path / "one")
    minimize(unsteady, out=tmp_path / "processes", workers=3)
    with ThreadPoolExecutor(6) as executor:
        minimize(unsteady, out=tmp_path / "threads", executor=executor)
    assert history(tmp_path / "one") == history(tmp_path / "processes")
    assert history(tmp_path / "one") == history(tmp_path / "threads")
    assert delamx.open_run(tmp_path / "one").failures


LOGGING_SIMULATOR = """
    echo "$1" >> "$3/calls"
    sleep 0.01
    awk -v x="$1" 'BEGIN { if (x > 0.85) exit 3; printf "%.17g", (x - 0.3)^2 + (x < 0.25) }'
"""


def test_a_run_killed_at_twenty_random_moments(
    tmp_path, command_study, start_command, history, wait_for, is_alive
):
    study = command_study(LOGGING_SIMULATOR)
    settings = {"optimizer.iterations": 40, "optimizer.assess_samples": 60, "optimizer.seed": 5}
    delamx.load(study, settings).optimize(tmp_path / "whole", workers=1)
    log = tmp_path / "calls"
    needed = log.read_text().split()
    log.write_text("")
    command = ["optimize", study, "--out", "broken", "--quiet"]
    command += [f"--set={key}={value}" for key, value in settings.items()]
    rng = random.Random(0)
    stored, allowed_repeats = set(), 0
    for moment in sorted(rng.sample(range(len(needed) - 25), 20)):
        workers = rng.choice([1, 2, 3])
        number = rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
        before = len(log.read_text().split())
        process = start_command(*command, "--workers", workers)
        least = max(moment, before)
        wait_for(lambda least=least: len(log.read_text().split()) > least)
        children = psutil.Process(process.pid).children(recursive=True)
        time.sleep(rng.uniform(0, 0.02))
        rng.choice([os.kill, os.killpg])(process.pid, number)
        process.join()
        assert "Traceback" not in (tmp_path / "stderr").read_text()
        assert process.exitcode == (-number if number == signal.SIGKILL else 130)
        wait_for(lambda children=children: not any(is_alive(child.pid) for child in children))
        assert not stored & set(log.read_text().split()[before:])
        run = delamx.open_run(tmp_path / "broken")
        stored = set(map(repr, np.append(run.designs, run.check.designs).tolist()))
        allowed_repeats += workers
    start_command(*command).join()
    assert history(tmp_path / "broken") == history(tmp_path / "whole")
    assert len(log.read_text().split()) <= len(needed) + allowed_repeats


def test_a_kill_in_the_middle_of_a_write_is_undone(tmp_path, minimize, bowl, start, history):
    minimize(bowl, out=tmp_path / "run")
    before = history(tmp_path / "run")
    program = (
        "import os, sqlite3; c = sqlite3.connect('run/run.sqlite')\n"
        "c.execute('PRAGMA cache_size = 1')\n"
        "c.execute('UPDATE evaluations SET load = zeroblob(9000)'); os.kill(os.getpid(), 9)"
    )
    start("-c", program).wait()
    assert (tmp_path / "run" / "run.sqlite-journal").stat().st_size > 0
    assert history(tmp_path / "run") == before


def test_a_full_disk_loses_nothing(tmp_path, command_study, start_command, history):
    """A limit on the size of files makes writes fail as they do on a full disk."""
    study = command_study("echo $1")
    command = ["optimize", study, "--seed=0", "--iterations=40", "--workers=2", "--out=broken"]
    counts = []
    for size in (1_000, 36_000, 50_000):
        limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
        process = start_command(*command, first=limit)
        process.join()
        assert (tmp_path / "stderr").read_text().splitlines()[-1].startswith("Error:")
        assert process.exitcode == 1
        if size > 1_000:
            counts.append(len(delamx.open_run(tmp_path / "broken").values))
    assert 0 < counts[0] < counts[1] < 123
    for out in ("broken", "whole"):
        delamx.load(study).optimize(tmp_path / out, seed=0, iterations=40, workers=2)
    assert history(tmp_path / "broken") == history(tmp_path / "whole")


def test_a_function_that_meets_a_full_disk_has_not_failed(tmp_path, minimize, bowl):
    def writing(x):
        with open("/dev/full", "w") as file:
            file.write("results")

    for workers in (1, 2):
        with pytest.raises(OSError, match="No space"):
            minimize(writing, out=tmp_path, workers=workers)
    minimize(bowl, out=tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["failures"] == 0


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_no_busy_simulator_outlives_its_run(
    tmp_path, command_study, start_command, wait_for, is_alive, number
):
    study = command_study('trap "" TERM; sleep 600 & echo $! $$ $PPID >> "$3/pids"; wait')
    pids = tmp_path / "pids"
    pids.touch()
    process = start_command("optimize", study, "--out=run", "--workers=2", "--quiet")
    wait_for(lambda: len(pids.read_text().split()) == 6)
    os.kill(process.pid, number)
    process.join()
    wait_for(lambda: not any(is_alive(int(pid)) for pid in pids.read_text().split()), 20)
    assert len(delamx.open_run(tmp_path / "run").values) == 0


def test_a_worker_stuck_in_compiled_code_dies_with_its_run(tmp_path, start, wait_for, is_alive):
    program = (
        "import ctypes, os, delamx\n"
        "def f(x): print(os.getpid(), flush=True); ctypes.PyDLL(None).sleep(600)\n"
        "delamx.minimize(f, [(0, 1)], 0.1, time_limit=900)"
    )
    process = start("-c", program, stdout=subprocess.PIPE)
    worker = int(process.stdout.readline())
    process.kill()
    wait_for(lambda: not is_alive(worker), 20)
