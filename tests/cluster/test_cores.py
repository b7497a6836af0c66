import pytest

from delamx.execution.workers import available_cores


@pytest.mark.parametrize("given", ["1", "9999", "", "4(x2)"])
def test_a_slurm_job_keeps_to_the_cores_that_it_was_given(given, monkeypatch):
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)
    everything = available_cores()
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", given)
    assert available_cores() == (1 if given == "1" else everything)
