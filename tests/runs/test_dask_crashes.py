"""Against a scheduler on loopback, whose one worker is restarted whenever it dies."""

import logging
import os
import time

import distributed
import pytest

import delamx
from delamx.execution.dask_executor import adapted


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"allowed_failures": 0, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=logging.CRITICAL,
            resources={"licence": 1},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_lost_result_whose_recomputation_crashes_ends_its_future(tmp_path, client):
    class Fatal:
        def __reduce__(self):  # The worker dies as it hands the result over.
            os._exit(1)

    def compute():
        if (tmp_path / "computed").exists():
            os._exit(1)
        (tmp_path / "computed").touch()
        return Fatal()

    future = adapted(client).submit(compute)
    assert isinstance(future.exception(timeout=120), distributed.KilledWorker)


def test_only_the_sample_that_crashes_its_worker_is_blamed(tmp_path, client, minimize):
    def fragile(x):
        if x[0] == 0.5:
            time.sleep(0.3)  # Until the rest of the batch waits behind it.
            os._exit(1)
        return x[0]

    minimize(fragile, bounds=[(0, 1)], x0=[0.5], iterations=1, executor=client, out=tmp_path)
    run = delamx.open_run(tmp_path)
    assert run.failures == {0: "crashed: every Dask worker that tried it died"}
    assert run.values[1:].tolist() == run.designs[1:, 0].tolist()


def test_dasks_own_executor_gives_three_real_tries(tmp_path, client, command_study):
    study = delamx.load(command_study('echo $1 >> "$3/calls"; [ $1 = 0.5 ] && kill $$; echo $1'))
    run = study.sweep(designs=[[0.5], [0.25]], executor=client.get_executor())
    assert list(run.failures) == [0]
    assert sorted((tmp_path / "calls").read_text().split()) == ["0.25", "0.5", "0.5", "0.5"]


def test_the_options_of_dasks_executor_are_kept(client):
    def resources_in_use():
        return dict(distributed.get_worker().state.available_resources)

    executor = adapted(client.get_executor(resources={"licence": 1}))
    assert executor.submit(resources_in_use).result(timeout=120) == {"licence": 0}
