"""The paper's beam at default settings, against a body-fitted solver.

python benchmarks/validation/paper_beam.py
"""

import numpy as np

import delamx

# Quadratic triangles of size 0.05. In units of 1e-3: load at step 1, peak, work to 0.03, and work.
BODY_FITTED = {
    None: (0.4595, 4.970, 0.2040, 0.6033),
    (10, 45): (0.4624, 5.455, 0.2246, 0.6951),
    (20, 45): (0.4623, 5.536, 0.2355, 0.6885),
    (45, 45): (0.4617, 8.100, 0.2724, 0.9900),
    (60, 120): (0.4611, 7.974, 0.2688, 1.1236),
    (75, 150): (0.4617, 8.872, 0.2700, 1.2131),
}

print("| Angles | Load at step 1 | Peak load | Work to 0.03 | Work |\n" + "|---" * 5 + "|")
for design, reference in BODY_FITTED.items():
    run = delamx.load("paper-landscape" if design else "paper-plain").simulate(design)
    early = np.diff(run.displacement[:31]) @ (run.load[:30] + run.load[1:31])
    ours = 1e3 * np.array([run.load[1], run.peak_load, early, run.work])
    cells = (f"{a:.4g} ({a / b - 1:+.1%})" for a, b in zip(ours, reference, strict=True))
    print(f"| {design or 'no inclusions'} | {' | '.join(cells)} |")
