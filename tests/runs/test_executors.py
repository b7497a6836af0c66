import importlib.util
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest
import threadpoolctl

import delamx

SCRIPT = """
import delamx
print("once")
centre = 0.3
result = delamx.minimize(
    lambda x: (x[0] - centre) ** 2, [(0, 1)], 0.02, seed=0, iterations=20, workers=2,
    sobol_points=256,
)
print(result.x[0])
"""


@pytest.fixture
def process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize("arguments", [["script.py"], ["-c", SCRIPT]], ids=lambda a: a[0])
def test_workers_need_no_main_guard(tmp_path, start, arguments):
    (tmp_path / "script.py").write_text(SCRIPT)
    process = start(*arguments, stdout=subprocess.PIPE)
    once, answer = process.communicate()[0].split()
    assert once == "once"
    assert float(answer) == pytest.approx(0.3, abs=0.03)


def test_workers_persist_use_one_thread_and_end_with_the_run(tmp_path, minimize):
    def report(x):
        assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
        return os.getpid()

    minimize(report, workers=2, out=tmp_path)
    pids = set(delamx.open_run(tmp_path).values.tolist())
    assert len(pids) == 2
    assert not any(psutil.pid_exists(int(pid)) for pid in pids)


def test_one_worker_calls_the_function_in_this_thread(minimize):
    threads = set()
    minimize(lambda x: threads.add(threading.current_thread()) or 0.0)
    assert threads == {threading.current_thread()}


def test_a_function_cannot_spoil_the_history_by_changing_its_argument(minimize, bowl):
    def careless(x):
        value = bowl(x)
        x[:] = 0
        return np.array([value])

    assert np.array_equal(minimize(careless).x, minimize(bowl).x)


def test_a_process_pool_of_the_user_takes_closures_and_stays_open(minimize, bowl, process_pool):
    assert np.array_equal(minimize(bowl, executor=process_pool).x, minimize(bowl).x)
    assert process_pool.submit(abs, -1).result() == 1


def test_a_broken_executor_ends_the_run_and_blames_no_sample(tmp_path, minimize, process_pool):
    with pytest.raises(delamx.SolverError, match="executor stopped working"):
        minimize(lambda x: os._exit(1), executor=process_pool, out=tmp_path)
    assert not delamx.open_run(tmp_path).failures


def test_a_function_that_cannot_be_sent_gets_advice(minimize, bowl, process_pool):
    lock = threading.Lock()

    def locked(x):
        with lock:
            return bowl(x)

    for options in ({"workers": 2}, {"executor": process_pool}):
        with pytest.raises(delamx.StudyError, match=r"cannot be sent.*lock.*workers=1"):
            minimize(locked, **options)
    with ThreadPoolExecutor(2) as executor:
        assert minimize(locked, executor=executor).success


def test_a_function_that_breaks_on_arrival_gets_advice(minimize):
    class Fragile:
        def __call__(self, x):
            return 0.0

        def __reduce__(self):
            return int, ("no number",)

    with pytest.raises(delamx.StudyError, match=r"cannot be sent.*no number"):
        minimize(Fragile(), workers=2)


def test_a_module_that_workers_cannot_import_is_sent_along(tmp_path, minimize, monkeypatch):
    (tmp_path / "hidden.py").write_text("def f(x):\n    return x[0]\n")
    spec = importlib.util.spec_from_file_location("hidden", tmp_path / "hidden.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    monkeypatch.setitem(sys.modules, "hidden", module)
    assert minimize(module.f, workers=2).fun == minimize(module.f).fun
