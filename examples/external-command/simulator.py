"""Stands in for a real simulator: reads an input deck, and gives its results in both ways.

It prints the bracket's mass in grams and its first natural frequency as a JSON object.

It also writes one number to cost.out: the mass, with a damper of 40 g if the frequency is below 1.5
times the motor's. So the design with the least cost sits at the edge of a jump.
"""

import json
import math
import sys
from pathlib import Path

lines = Path(sys.argv[1]).read_text().splitlines()
deck = {key: float(value) for key, value in (line.split() for line in lines if line[0] != "*")}

mass = deck["DENSITY"] * deck["LENGTH"] * deck["WIDTH"] * deck["HEIGHT"]
stiffness = deck["YOUNG"] * deck["WIDTH"] * deck["HEIGHT"] ** 3 / (4 * deck["LENGTH"] ** 3)
frequency = math.sqrt(stiffness / (deck["MOTOR_MASS"] + 33 / 140 * mass)) / (2 * math.pi)
damper = 40.0 if frequency < 1.5 * deck["MOTOR_HZ"] else 0.0

Path("cost.out").write_text(f"cost = {1e6 * mass + damper}\n")
print(json.dumps({"mass": 1e6 * mass, "frequency": frequency}))
