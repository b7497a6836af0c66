"""The results of a benchmark's runs, in a file that grows as they finish."""

import json
from pathlib import Path
from typing import Any


class Records(dict):
    """Maps a case, which is a tuple, to its result."""

    def __init__(self, path: Path) -> None:
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text() if path.exists() else ""
        # A line without its end was cut off by a kill.
        rows = [json.loads(line) for line in text.splitlines() if line.endswith("}")]
        super().__init__((tuple(row["case"]), row["result"]) for row in rows)

    def add(self, case: tuple, result: Any) -> None:
        self[case] = result
        with self._path.open("a") as file:
            file.write("\n" + json.dumps({"case": case, "result": result}))
