import json
import signal
import sys
from types import SimpleNamespace

import pytest

import delamx.cli


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Runs the command in this process and in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *arguments: None)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)

    def call(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["delamx", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            delamx.cli.main()
        out, err = capfd.readouterr()
        assert end.value.code == status, err
        parsed = (
            json.loads(out, parse_constant=pytest.fail) if "--json" in arguments and out else None
        )
        return SimpleNamespace(out=out, err=err, json=parsed)

    return call
