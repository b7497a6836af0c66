"""Against a real scheduler and two worker processes on loopback."""

import json
import os
import socket
import subprocess
import time

import distributed
import psutil
import pytest

import delamx


@pytest.fixture
def cluster(tmp_path, start, wait_for):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    local += ["--scheduler-file=scheduler.json"]
    scheduler = start("-m", "dask", "scheduler", "--port=0", *local, **quiet)
    options = ["--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}"]
    workers = [start("-m", "dask", "worker", *local, *options, **quiet) for _ in range(2)]
    with distributed.Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
        yield client, workers, scheduler


def test_a_worker_killed_in_mid_batch_changes_nothing(
    tmp_path, cluster, command_study, start, wait_for, history, is_alive
):
    client, workers, _ = cluster
    study = command_study(
        """
        echo >> "$3/calls"
        if [ $(wc -l < "$3/calls") -ge 8 ] && mkdir "$3/trap"; then
            echo $$ > "$3/pid"; sleep 600
        fi
        echo $1
        """
    )
    command = ["optimize", study, "--out=dask", "--seed=1", "--json"]
    process = start(
        "-m", "delamx", *command, "--scheduler", client.scheduler.address, stdout=subprocess.PIPE
    )
    trapped = int(wait_for(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text()))
    ancestors = {parent.pid for parent in psutil.Process(trapped).parents()}
    (victim,) = (worker for worker in workers if worker.pid in ancestors)
    victim.kill()
    summary = json.loads(process.communicate(timeout=120)[0])
    assert (summary["evaluations"], summary["failures"]) == (18, 0)
    wait_for(lambda: not is_alive(trapped), 20)
    delamx.load(study).optimize(tmp_path / "local", seed=1, workers=1)
    assert history(tmp_path / "dask") == history(tmp_path / "local")
    (survivor,) = (worker for worker in workers if worker is not victim)
    wait_for(lambda: not psutil.Process(survivor.pid).children(), 40)


def test_minimize_takes_a_client_and_keeps_its_time_limit(tmp_path, cluster, minimize, bowl):
    client, workers, _ = cluster
    minimize(lambda x: os.getpid(), executor=client, out=tmp_path / "pids")
    assert set(delamx.open_run(tmp_path / "pids").values) <= {worker.pid for worker in workers}
    assert minimize(bowl, executor=client.get_executor()).fun == minimize(bowl).fun

    def hanging(x):
        return time.sleep(600) if x[0] == x[1] else bowl(x)

    minimize(hanging, x0=[0.5, 0.5], executor=client, time_limit=3, out=tmp_path / "limit")
    assert delamx.open_run(tmp_path / "limit").failures == {0: "passed the time limit of 3 s"}


def test_a_lost_scheduler_ends_the_run_and_blames_no_sample(tmp_path, cluster, minimize, bowl):
    client, _, scheduler = cluster
    with (
        distributed.Client(client.scheduler.address, timeout=2) as impatient,
        pytest.raises(delamx.SolverError, match="executor stopped working"),
    ):
        minimize(
            bowl, executor=impatient, out=tmp_path / "run", callback=lambda _: scheduler.kill()
        )
    run = delamx.open_run(tmp_path / "run")
    assert (len(run.values), run.failures) == (12, {})


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    from delamx.cli import cluster

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(delamx.SolverError, match=address), cluster.connect(address):
            pass
