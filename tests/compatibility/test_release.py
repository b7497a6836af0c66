import subprocess
import sys
from pathlib import Path


def test_a_program_written_against_the_first_release_runs_unchanged(tmp_path):
    program = Path(__file__).with_name("program.py")
    ended = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
