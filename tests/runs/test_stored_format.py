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
from delamx.storage import formats
from delamx.storage.database import Database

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


def query(path, statement):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def old_file(tmp_path):
    return shutil.copytree(STORED / "format-1-specimen", tmp_path / "run") / "run.sqlite"


def test_reading_changes_nothing_and_needs_no_right_to_write(old_file, contents):
    before = contents(old_file.parent)
    old_file.chmod(0o444)
    old_file.parent.chmod(0o555)
    assert len(delamx.open_run(old_file.parent).values) == 12
    old_file.parent.chmod(0o755)
    assert contents(old_file.parent) == before


def test_a_refused_resume_does_not_upgrade(old_file):
    write_files(delamx.open_run(old_file.parent))
    before = old_file.read_bytes()
    with pytest.raises(delamx.StudyError, match="has changed"):
        delamx.load(old_file.with_name("study.toml")).optimize(old_file.parent, seed=1)
    assert old_file.read_bytes() == before


def test_an_upgrade_keeps_every_cell_and_gives_the_tables_of_a_new_run(old_file, tmp_path):
    tables = ("evaluations", "facts", "checkpoints")
    before = [query(old_file, f"SELECT * FROM {table}") for table in tables]
    before[0] = [(*cells, None, checksum) for *cells, checksum in before[0]]
    with closing(Database.open(old_file)) as old, closing(Database.in_memory()) as new:
        old.upgrade()
        new.save_as(tmp_path / "new.sqlite")
    assert [query(old_file, f"SELECT * FROM {table}") for table in tables] == before
    for statement in ("PRAGMA user_version", "SELECT name, sql FROM sqlite_master ORDER BY name"):
        assert query(old_file, statement) == query(tmp_path / "new.sqlite", statement)
    assert delamx.open_run(old_file.parent).load.shape == (12, 6)


@pytest.mark.parametrize("statements", range(1, len(formats.UPGRADES[1]) + 2))
def test_an_upgrade_that_is_killed_leaves_the_old_file(old_file, start, statements):
    """With a cache of one page, the half-made tables have reached the disk by then."""
    program = f"""
import os, pathlib
from delamx.storage.database import Database
database, seen = Database.open(pathlib.Path("run/run.sqlite")), []
database._connection.execute("PRAGMA cache_size = 1")
def die(statement):
    seen.append(statement)
    if len(seen) > {statements} + 2:  # BEGIN and the question for the format come first.
        os._exit(9)
database._connection.set_trace_callback(die)
database.upgrade()
"""
    before = query(old_file, "SELECT * FROM evaluations")
    assert start("-c", program).wait() == 9
    assert old_file.with_name("run.sqlite-journal").exists()
    assert len(delamx.open_run(old_file.parent).values) == 12
    assert query(old_file, "PRAGMA user_version") == [(1,)]
    assert query(old_file, "SELECT * FROM evaluations") == before


def test_the_checksum_is_as_documented():
    *cells, checksum = query(
        STORED / "format-1-specimen" / "run.sqlite", "SELECT * FROM evaluations"
    )[0]
    encode = {str: str.encode, bytes: bytes, type(None): lambda cell: b""}
    parts = [encode.get(type(cell), struct.Struct("<d").pack)(cell) for cell in cells]
    assert zlib.crc32(b"".join(parts)) == checksum
