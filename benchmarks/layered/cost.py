"""How time and memory grow with the plies, the copies in a row and the planes.

python benchmarks/layered/cost.py
"""

from cases import homogeneous, model_of, planes, plies, row
from size import measure

SERIES = [
    {"One material": homogeneous(), "24 plies": plies(24), "96 plies": plies(96)},
    {f"{count} inclusions": row(count, "inclusions") for count in (50, 200, 800)},
    {f"{count} patches": row(count, "patches") for count in (50, 200, 800)},
    {f"{count} plane{'s' * (count > 1)}": planes(count) for count in (1, 2, 4, 8)},
]


def main() -> None:
    print("| Specimen | Unknowns | Seconds | Times the first | MB |\n" + "|---" * 5 + "|")
    for series in SERIES:
        first = None
        for name, tables in series.items():
            unknowns, memory, seconds = measure(model_of(tables))
            first = first or seconds
            print(
                f"| {name} | {unknowns:,} | {seconds:.2g} | {seconds / first:.1f} "
                f"| {memory / 1e6:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
