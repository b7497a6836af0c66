"""Stands in for a real simulator: reads an input deck, and writes one number to cost.out.

The cost is the bracket's mass in grams. A bracket whose first natural frequency is below 1.5 times
the motor's needs a damper of 40 g as well, so the lightest design sits at the edge of a jump.
"""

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
