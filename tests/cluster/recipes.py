"""Runs the manual's recipes as printed, cancels a job of each, and compares with an unbroken run.

Only the two studies that they name are shortened, in the throw-away installation of `check`.
"""

import re
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import delamx

SHORT = {
    "loading.steps": 4,
    "loading.displacement": 0.01,
    "optimizer.iterations": 2,
    "optimizer.assess_samples": 2,
    "optimizer.seed": 0,
}


def shell(line):
    return subprocess.run(line, shell=True, check=True, text=True, stdout=subprocess.PIPE).stdout


def recipe(language, word):
    blocks = re.findall(rf"```{language}\n(.*?)```", Path(sys.argv[1]).read_text(), re.DOTALL)
    [block] = [block for block in blocks if word in block]
    return block


def wait_for(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting; the queue is\n{shell('squeue')}"
        time.sleep(0.05)


def jobs():
    return shell("squeue --noheader --format=%i").split()


def history(folder):
    """Each evaluation that is stored so far, without the time that it took."""
    columns = "stage, batch, position, design, value, failure, quantities, displacement, load"
    with closing(sqlite3.connect(f"file:{folder}/run.sqlite?mode=ro", uri=True)) as database:
        return database.execute(f"SELECT {columns} FROM evaluations ORDER BY 1, 2, 3").fetchall()


def stored(folder):
    with suppress(sqlite3.OperationalError):
        return len(history(folder))
    return 0


def unbroken_history(name):
    """Shortens the shipped study, and runs it without SLURM."""
    [file] = Path(delamx.__file__).parent.rglob(f"{name}.toml")
    assert file.is_relative_to(Path.cwd()), f"{file} is not ours to change"
    changes = " ".join(f"--set {key}={value}" for key, value in SHORT.items())
    file.write_text(shell(f"delamx new {name} {changes}"))
    shell(f"delamx optimize {name} --out unbroken/{name}")
    return history(f"unbroken/{name}")


def cancel_in_mid_batch(folder, batch_size):
    """Returns the job that was cancelled, and the number of evaluations stored by then."""
    wait_for(lambda: 0 < stored(folder) % batch_size < batch_size / 2)
    job = jobs()[0]
    shell(f"scancel {job}")
    return job, stored(folder)


def check_sbatch():
    expected, submit = unbroken_history("paper-d6"), recipe("sh", "sbatch")
    shell(submit)
    cancel_in_mid_batch("runs/d6", 18)
    wait_for(lambda: not jobs())
    kept = stored("runs/d6")
    assert kept % 18 and delamx.open_run("runs/d6").status == "unfinished", kept

    shell(submit)
    wait_for(lambda: not jobs())
    assert history("runs/d6") == expected
    assert Path("runs/d6/report.html").exists()
    print(f"sbatch: cancelled after {kept} of {len(expected)} evaluations; the same history")


def check_jobqueue():
    expected = unbroken_history("paper-d12")
    with subprocess.Popen([sys.executable, "-c", recipe("python", "SLURMCluster")]) as script:
        try:
            job, kept = cancel_in_mid_batch("runs/d12", 36)
            assert script.wait(600) == 0
        finally:
            script.kill()
    assert "JobState=CANCELLED" in shell(f"scontrol show job {job}")
    assert history("runs/d12") == expected
    wait_for(lambda: not jobs(), seconds=60)
    print(f"dask-jobqueue: cancelled after {kept} of {len(expected)} evaluations; the same history")


if __name__ == "__main__":
    check_sbatch()
    check_jobqueue()
