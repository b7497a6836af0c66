"""Runs written by delamx 0.1.0, in format 1. Never make them anew: users have files like these."""

import shutil
import sqlite3
import struct
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import delamx
from delamx.runs.exports import write_files

STORED = Path(__file__).with_name("stored")


def test_a_finished_run_of_a_specimen_is_read():
    run = delamx.open_run(STORED / "format-1-specimen")
    assert (run.kind, run.status, run.seed) == ("optimize", "finished", 0)
    assert run.load.shape == (12, 6)
    assert run.displacement[3] == pytest.approx(np.linspace(0, 0.03, 6))
    both_arms = np.sum((run.load[:, 1:] + run.load[:, :-1]) * np.diff(run.displacement), axis=1)
    assert run.values == pytest.approx(both_arms)
    assert run.design == {"theta1": 88.6269287109375, "theta2": 11.431933593750001}
    assert (run.assessment.samples, run.plain_value) == (3, 0.00020304427281002022)
    assert run.definition.optimizer.method == "paper"


def test_a_run_stopped_in_mid_batch_is_resumed(tmp_path):
    folder = shutil.copytree(STORED / "format-1-command", tmp_path / "run")
    before = delamx.open_run(folder)
    assert (before.status, len(before.values), before.names) == ("unfinished", 22, ("x",))
    assert set(before.failures.values()) == {"the command ended with exit status 3"}
    write_files(before)
    result = delamx.load(folder / "study.toml").optimize(folder, workers=1)
    assert np.array_equal(result.run.seconds[:22], before.seconds)
    assert np.array_equal(result.run.iterates.x[:6], before.iterates.x)
    assert (result.nit, result.success) == (20, True)
    assert result.x == pytest.approx([0.3], abs=0.03)


def test_the_checksum_is_as_documented():
    uri = f"{(STORED / 'format-1-specimen' / 'run.sqlite').as_uri()}?mode=ro"
    with closing(sqlite3.connect(uri, uri=True)) as connection:
        *cells, checksum = connection.execute("SELECT * FROM evaluations").fetchone()
    encode = {str: str.encode, bytes: bytes, type(None): lambda cell: b""}
    parts = [encode.get(type(cell), struct.Struct("<d").pack)(cell) for cell in cells]
    assert zlib.crc32(b"".join(parts)) == checksum
