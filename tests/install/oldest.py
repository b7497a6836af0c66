"""Prints what a source build with Dask requires, each package at its declared minimum."""

import sys
import tomllib
from pathlib import Path

declared = tomllib.loads(Path(sys.argv[1]).read_text())
project = declared["project"]
for requirement in (
    *declared["build-system"]["requires"],
    *project["dependencies"],
    *project["optional-dependencies"]["dask"],
):
    name, minimum = requirement.split(">=")
    print(f"{name}=={minimum}")
