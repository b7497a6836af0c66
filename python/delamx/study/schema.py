"""Every key of a study file, declared once. docs/study-file.md is generated from this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from delamx.reading.keys import Key, Table
from delamx.reading.kinds import (
    NOT_NEGATIVE,
    POSITIVE,
    Choice,
    Flag,
    Integer,
    ListOf,
    LocalFile,
    Number,
    NumbersByVariable,
    Physical,
    Quantity,
    Range,
    Reference,
    Text,
)
from delamx.simulation.model import MAX_STEPS, MeshSettings, SolverSettings

VOID = "void"
_POSITIVE = Physical(POSITIVE)
_TOUGHNESS = "energy / area"


class Heading(Table):
    title: Annotated[
        str | None, Key(Text(), "Heads the plots and the report.", absent="the file's name")
    ] = None


class Specimen(Table):
    kind: Annotated[
        Literal["dcb", "enf", "mmb"],
        Key(
            Choice("dcb", "enf", "mmb"),
            "Double cantilever beam, end-notched flexure or mixed-mode bending.",
        ),
    ]
    length: Annotated[
        Quantity,
        Key(
            _POSITIVE,
            "From the load or support line at the cracked end to the far end or far support.",
            "length",
        ),
    ]
    arm_thickness: Annotated[Quantity, Key(_POSITIVE, "Half the beam's thickness.", "length")]
    precrack: Annotated[
        Quantity, Key(_POSITIVE, "Measured from the same line; below `length`.", "length")
    ]
    width: Annotated[
        Quantity, Key(_POSITIVE, "Loads and energies are for this whole width.", "length")
    ] = 1.0
    far_end: Annotated[
        Literal["clamped", "free"],
        Key(Choice("clamped", "free"), "How the uncracked end of a dcb is held."),
    ] = "free"
    lever: Annotated[
        Quantity | None,
        Key(_POSITIVE, "From mid-span to the lever's load point.", "length", "required for mmb"),
    ] = None
    plane: Annotated[
        Literal["strain", "stress"],
        Key(Choice("strain", "stress"), "Plane strain suits wide specimens, plane stress narrow."),
    ] = "strain"
    material: Annotated[str, Key(Reference("materials"), "The material of both arms.")]
    interface: Annotated[
        str, Key(Reference("interfaces"), "What bonds the arms ahead of the pre-crack.")
    ]


class Loading(Table):
    displacement: Annotated[
        tuple[Quantity, ...],
        Key(
            ListOf(Physical(NOT_NEGATIVE), or_one=True),
            "The final displacement, or the turning points of a path from 0. "
            "dcb: of each arm; enf: of the load point; mmb: of the lever's load point.",
            "length",
        ),
    ]
    steps: Annotated[int, Key(Integer(1, MAX_STEPS), "Load steps over the whole path.")] = 100


class Isotropic(Table):
    young: Annotated[Quantity, Key(_POSITIVE, "Young's modulus.", "stress")]
    poisson: Annotated[Quantity, Key(Physical(Range(-1, 0.5)), "Poisson's ratio.")]


class Orthotropic(Table):
    e1: Annotated[Quantity, Key(_POSITIVE, "Young's modulus along the beam.", "stress")]
    e2: Annotated[Quantity, Key(_POSITIVE, "Young's modulus across the fibres.", "stress")]
    g12: Annotated[Quantity, Key(_POSITIVE, "Shear modulus along the fibres.", "stress")]
    g23: Annotated[
        Quantity | None,
        Key(
            _POSITIVE,
            "Shear modulus across the fibres. A plane model does not depend on it.",
            "stress",
            "e2 / (2 + 2 nu23)",
        ),
    ] = None
    nu12: Annotated[
        Quantity, Key(Physical(), "The major Poisson's ratio; 2 nu12² e2 / e1 < 1 - nu23.")
    ]
    nu23: Annotated[Quantity, Key(Physical(Range(-1, 1)), "Poisson's ratio across the fibres.")]


_NormalWork = Annotated[Quantity, Key(_POSITIVE, "Mode I toughness, GIc.", _TOUGHNESS)]
_ShearWork = Annotated[Quantity, Key(_POSITIVE, "Mode II toughness, GIIc.", _TOUGHNESS)]


class XuNeedleman(Table):
    law: Annotated[str, Key(Choice("xu-needleman"), "The exponential law.")] = "xu-needleman"
    normal_work: _NormalWork
    shear_work: _ShearWork
    normal_opening: Annotated[
        Quantity, Key(_POSITIVE, "The opening at which the normal traction peaks.", "length")
    ]
    shear_opening: Annotated[
        Quantity, Key(_POSITIVE, "√2 times the slip at which the shear traction peaks.", "length")
    ]
    coupling: Annotated[
        Quantity,
        Key(
            Physical(Range(without=1)),
            "The law's r: the opening after complete shear failure, over `normal_opening`.",
        ),
    ] = 0.0
    irreversible: Annotated[
        bool, Key(Flag(), "Keep damage on unloading; needs `coupling = 0`. Otherwise cracks heal.")
    ] = False


class Bilinear(Table):
    law: Annotated[str, Key(Choice("bilinear"), "Linear softening; irreversible.")]
    normal_work: _NormalWork
    shear_work: _ShearWork
    normal_strength: Annotated[Quantity, Key(_POSITIVE, "Peak traction in mode I.", "stress")]
    shear_strength: Annotated[Quantity, Key(_POSITIVE, "Peak traction in mode II.", "stress")]
    bk_exponent: Annotated[
        Quantity, Key(_POSITIVE, "Exponent of the Benzeggagh-Kenane mixed-mode criterion.")
    ]
    stiffness: Annotated[
        Quantity | None,
        Key(
            _POSITIVE,
            "Slope before damage; above strength² / (2 work).",
            "stress / length",
            "chosen by the solver",
        ),
    ] = None


class Inclusion(Table):
    center: Annotated[
        tuple[Quantity, Quantity],
        Key(
            ListOf(Physical(), 2),
            "x along the beam from the pre-crack's tip, and y from the mid-plane.",
            "length",
        ),
    ]
    radii: Annotated[
        tuple[Quantity, Quantity], Key(ListOf(_POSITIVE, 2), "The ellipse's semi-axes.", "length")
    ]
    angle: Annotated[
        Quantity, Key(Physical(), "From x to the first radius, counter-clockwise.", "degrees")
    ] = 0.0
    material: Annotated[str, Key(Reference("materials", VOID), "What fills the ellipse.")]
    interface: Annotated[
        str | None,
        Key(
            Reference("interfaces"),
            "What bonds it to the arms. A void has none.",
            absent="the specimen's",
        ),
    ] = None


class Variable(Table):
    bounds: Annotated[
        tuple[float, float] | None,
        Key(ListOf(Number(), 2), "Lowest and highest design. Equal bounds fix the variable."),
    ] = None
    period: Annotated[
        float | None, Key(Number(POSITIVE), "The variable wraps round, as an angle does at 180.")
    ] = None
    value: Annotated[
        float | None, Key(Number(), "The variable scatters round this value, but is not designed.")
    ] = None
    sigma: Annotated[
        float | None,
        Key(
            Number(NOT_NEGATIVE),
            "Standard deviation of the scatter to be robust against.",
            absent="required above 0, unless the bounds are equal",
        ),
    ] = None
    sigma_max: Annotated[
        float | None,
        Key(Number(POSITIVE), "The wider scatter that the search starts with.", absent="10 sigma"),
    ] = None


class Constraint(Table):
    coefficients: Annotated[
        dict[str, float], Key(NumbersByVariable(), "The factor of each design variable in the sum.")
    ]
    lower: Annotated[float | None, Key(Number(), "The least that the sum may be.")] = None
    upper: Annotated[float | None, Key(Number(), "The most that the sum may be.")] = None


class Mesh(Table):
    size: Annotated[
        float | None,
        Key(
            Number(POSITIVE),
            "Size of the cells on the interfaces.",
            "length",
            "from the cohesive length and the smallest feature",
        ),
    ] = MeshSettings.size
    degree: Annotated[Literal[1, 2], Key(Integer(1, 2), "Degree of the elements.")] = (
        MeshSettings.degree
    )
    shift: Annotated[
        tuple[float, float],
        Key(
            ListOf(Number(Range(-1, 1, closed=True)), 2),
            "Moves the background mesh in x and y, to measure mesh noise.",
            "cells",
        ),
    ] = MeshSettings.shift


class Solver(Table):
    method: Annotated[
        Literal["native", "ipopt"],
        Key(Choice("native", "ipopt"), "The fast minimiser, or IPOPT on the full problem."),
    ] = SolverSettings.method
    tolerance: Annotated[
        float,
        Key(Number(Range(0, 1)), "Error allowed in the openings.", "critical openings"),
    ] = SolverSettings.tolerance
    max_iterations: Annotated[
        int, Key(Integer(1, 10**9), "Iterations in a load step before it is subdivided.")
    ] = SolverSettings.max_iterations


class OptimizerSettings(Table):
    objective: Annotated[
        Literal["work", "peak_load", "dissipated_energy"],
        Key(
            Choice("work", "peak_load", "dissipated_energy"),
            "The result to maximise, sweep and assess.",
        ),
    ] = "work"
    method: Annotated[
        Literal["trend", "paper"],
        Key(Choice("trend", "paper"), "Local regression, or the paper's Algorithm 1."),
    ] = "trend"
    iterations: Annotated[int, Key(Integer(1, 10**6), "Iterations of the search.")] = 100
    seed: Annotated[
        int | None,
        Key(Integer(0, 2**63 - 1), "Makes a run repeatable.", absent="drawn, and stored"),
    ] = None
    risk: Annotated[
        Literal["mean", "mean-std", "cvar"],
        Key(
            Choice("mean", "mean-std", "cvar"),
            "The mean; the mean with a penalty on spread; or the mean of the worst cases.",
        ),
    ] = "mean"
    risk_weight: Annotated[
        float, Key(Number(NOT_NEGATIVE), "Standard deviations that mean-std charges.")
    ] = 1.0
    risk_level: Annotated[
        float, Key(Number(Range(0, 1)), "cvar averages the worst 1 - `risk_level` of cases.")
    ] = 0.9
    max_evaluations: Annotated[
        int | None, Key(Integer(1, 10**9), "Budget of simulations for the search.")
    ] = None
    max_time: Annotated[
        float | None, Key(Number(POSITIVE), "Budget of wall time for the search.", "seconds")
    ] = None
    start: Annotated[
        dict[str, float] | None,
        Key(NumbersByVariable(), "The design to start from.", absent="chosen by the search"),
    ] = None
    sobol_points: Annotated[
        int, Key(Integer(16, 2**22), "Points that average the surrogate; a power of two.")
    ] = 65536
    assess_samples: Annotated[
        int, Key(Integer(0, 10**6), "Fresh simulations that check the answer; 0 skips them.")
    ] = 50
    time_limit: Annotated[
        float | None, Key(Number(POSITIVE), "A simulation that takes longer fails.", "seconds")
    ] = None


class Command(Table):
    arguments: Annotated[
        tuple[str, ...],
        Key(ListOf(Text(verbatim=True)), "The program and its arguments; no shell is involved."),
    ]
    template: Annotated[
        str | None,
        Key(Text(), "File to fill in with the design, relative to the study.", absent="JSON"),
    ] = None
    input: Annotated[
        str, Key(LocalFile(), "The file that gets the design, in the evaluation's folder.")
    ] = "design.json"
    output: Annotated[
        str | None,
        Key(LocalFile(), "The file in which it leaves the result.", absent="standard output"),
    ] = None
    goal: Annotated[
        Literal["minimize", "maximize"],
        Key(Choice("minimize", "maximize"), "Whether a low or a high result is better."),
    ] = "minimize"
    time_limit: Annotated[
        float | None, Key(Number(POSITIVE), "A command that takes longer is ended.", "seconds")
    ] = None


@dataclass(frozen=True)
class Section:
    """A top-level key: one table, tables by name, or a list of tables, of one of `forms`."""

    layout: Literal["single", "named", "list"]
    forms: tuple[type[Table], ...]


SECTIONS = {
    "specimen": Section("single", (Specimen,)),
    "loading": Section("single", (Loading,)),
    "materials": Section("named", (Isotropic, Orthotropic)),
    "interfaces": Section("named", (XuNeedleman, Bilinear)),
    "inclusions": Section("list", (Inclusion,)),
    "variables": Section("named", (Variable,)),
    "constraints": Section("list", (Constraint,)),
    "mesh": Section("single", (Mesh,)),
    "solver": Section("single", (Solver,)),
    "optimizer": Section("single", (OptimizerSettings,)),
    "command": Section("single", (Command,)),
}
MECHANICAL_SECTIONS = (
    "specimen",
    "loading",
    "materials",
    "interfaces",
    "inclusions",
    "mesh",
    "solver",
)


@dataclass(frozen=True)
class Tables:
    """A study's validated tables. Those of an inclusion or constraint are numbered from 1."""

    heading: Heading
    specimen: Specimen | None
    loading: Loading | None
    materials: dict[str, Isotropic | Orthotropic]
    interfaces: dict[str, XuNeedleman | Bilinear]
    inclusions: dict[int, Inclusion]
    variables: dict[str, Variable]
    constraints: dict[int, Constraint]
    mesh: Mesh | None
    solver: Solver | None
    optimizer: OptimizerSettings | None
    command: Command | None

    def by_key(self) -> Iterator[tuple[str, Table]]:
        """Every table, with the key that messages and overrides know it by."""
        for name in SECTIONS:
            content = getattr(self, name)
            if isinstance(content, dict):
                yield from ((entry_key(name, label), table) for label, table in content.items())
            elif content is not None:
                yield name, content


def entry_key(section: str, label: str | int) -> str:
    return f"{section}[{label}]" if isinstance(label, int) else f"{section}.{label}"
