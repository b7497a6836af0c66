"""Every warning, worded once. docs/warnings.md explains each kind."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self


class Wording(NamedTuple):
    """Templates for `str.format`. Without `fit_advice`, the advice holds for a calibration too."""

    finding: str
    advice: str = ""
    fit_advice: str | None = None


class Diagnostic(str):
    """A warning: its text, with the `kind` under which a run counts it.

    One from the catalogue also has its `entry` and `values`. One that was stored has neither.
    """

    kind: str
    entry: str
    values: Mapping[str, object]

    def __new__(cls, kind: str, text: str) -> Self:
        warning = super().__new__(cls, text)
        warning.kind, warning.entry, warning.values = kind, "", {}
        return warning

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.kind, str(self)), vars(self)

    @classmethod
    def of(cls, entry: str, **values: object) -> Self:
        finding, advice, _ = CATALOGUE[entry]
        warning = cls(entry.partition("/")[0], f"{finding} {advice}".rstrip().format(**values))
        warning.entry, warning.values = entry, values
        return warning

    def within(self, where: str) -> Self:
        return type(self)(self.kind, f"In {where}: {self}")

    def for_fit(self) -> Self:
        """As text for a calibration, whose loading is a file's and not the study's to change."""
        finding, advice, other = CATALOGUE[self.entry]
        template = f"{finding} {advice if other is None else other}".rstrip()
        return type(self)(self.kind, template.format(**self.values))


# An entry is named by its kind, and after a slash by its case if the kind has several.
CATALOGUE = {
    # The study.
    "unlikely-constant": Wording(
        "In {table}, {constants} unlikely{guess}.",
        "Give every number in the study's units, {units}: they are not converted.",
    ),
    "unlikely-constant/expansion": Wording(
        "In {table}, {key} = {value:g} is unlikely.",
        "Give the strain for one degree, like 23e-6 for aluminium.",
    ),
    "unlikely-constant/density": Wording(
        "In {table}, density = {value:g} is unlikely.",
        "Give it in the study's units, {units}, in which water has {water:.3g}.",
    ),
    "unlikely-constant/growth": Wording(
        "In {table}, {key} = {value:g} is an unlikely growth in one cycle at G = Gc.",
        "If the law was given as C G^m, the coefficient is C Gc^m, with Gc in that law's units. "
        "Then convert it to the study's unit of length.",
    ),
    "unlikely-constant/exponent": Wording(
        "In {table}, {key} = {value:g} is unlikely.",
        "It is the power of G / Gc, mostly from 3 to 15, and half that of a law in K or √G.",
    ),
    "normal-scatter": Wording(
        "The paper's method has no distributions or correlations, so it samples the calibrated "
        "{variables} as normal and uncorrelated, with a sigma of at most {widest:.0%} of a "
        "positive mean.",
        'The default method, "trend", keeps them.',
    ),
    "no-fatigue-law": Wording(
        'The interface "{interface}" has no fatigue table, so it stops any fatigue crack for good.',
        "Add [interfaces.{interface}.fatigue], unless that is meant.",
    ),
    "outside-bounds": Wording(
        "The design has {variable} = {value:g}, far outside its bounds of {low:g} to {high:g}.",
        "Check the order and the units of the values, or widen the bounds.",
    ),
    "outside-bounds/choices": Wording(
        "The design has {variable} = {value:g}, but its choices are {choices}.",
        "Check the order and the units of the values, or add that choice.",
    ),
    "unused-variable": Wording(
        "Nothing in the specimen depends on {variables}.",
        "Write a variable's name in place of the number that it stands for, or remove the "
        "variable.",
    ),
    "angle-in-radians": Wording(
        "The range of the angle {variable} looks like radians, but angles are in degrees.",
        "Half a turn is 180; convert its sigma too.",
    ),
    "angle-period": Wording(
        "{variable} wraps round at {period:g}, but an ellipse or a ply looks the same only after "
        "180 degrees.",
        "Change the period, or give bounds in its place.",
    ),
    "split-ply": Wording(
        "The layup has an odd number of plies and no //, so the crack runs through the middle of "
        "a ply.",
        "Put // between the two plies that delaminate.",
    ),
    "other-plane-cracks": Wording(
        "crack_length counts the crack plane alone, so a crack that moves to one of this "
        "specimen's other planes passes for arrested.",
        "Use delaminated_length in its place, which counts every plane and leaves out the "
        "pre-crack.",
    ),
    "twisting": Wording(
        "The {part} twists or shears as it bends, which takes up to {loss:.0%} off its "
        "stiffness and skews the crack front. A plane model shows neither well.",
        "Pair each ply at +θ with a neighbour at -θ, or check the result in 3-D.",
    ),
    "short-lever": Wording(
        "The lever is shorter than a third of the half span, so it does not open the crack and the "
        "test is in mode II alone.",
        "Measure `lever` from mid-span, or lengthen it.",
    ),
    "coarse-mesh": Wording(
        "mesh.size = {size:.3g} is too coarse for this specimen's cohesive zone and features, so "
        "the loads may be wrong.",
        "Remove it to get {default:.3g}.",
    ),
    "locking": Wording(
        "Linear elements lock when Poisson's ratio is this close to 0.5, so the specimen is too "
        "stiff and its loads are too high.",
        "Set mesh.degree = 2.",
    ),
    "faces-repel": Wording(
        "With the works and the coupling of {law}, Xu-Needleman faces that have slid repel each "
        "other, and if they heal they can overlap without limit.",
        'For shear_work above normal_work, use law = "bilinear".',
    ),
    "coupled-work": Wording(
        "With coupling = {coupling:.3g}, {law} takes a work of {work:.3g} to fail by sliding, and "
        "not its shear_work of {given:.3g}.",
        "Set coupling = 0 to make shear_work the mode II toughness.",
    ),
    # A simulation.
    "nothing-cracks": Wording(
        "Nothing cracks: the loading ends before any delamination, so the peak and onset loads do "
        "not measure toughness, and the work measures stiffness.",
        "Raise loading.displacement, or check the units of the interface's toughness.",
        fit_advice="",
    ),
    "softening-onset": Wording(
        "The onset load of {onset} is where the bond's softening has added 5% to the compliance, "
        "not where a crack starts: nothing delaminates up to about {unbroken}.",
        "For the start of a crack, use peak_load with a short loading.until.delaminated_length.",
    ),
    "path-sensitive/end": Wording(
        "The specimen snaps within 0.5% of the largest displacement, {end}, so the slightest "
        "change decides whether the results include that snap.",
        "End the loading clear of it, or with loading.until.",
    ),
    "path-sensitive/repeat": Wording(
        "The crack could take another path: with {change}, the {result} is {other} in place of "
        "{value}.",
        "Real specimens would scatter between the two. Give the constants sigmas, and judge the "
        "design with `assess`.",
    ),
    "until-not-reached": Wording(
        "The loading ends at its displacement before loading.until is met, with {state}, so its "
        "results do not compare with those that reach it.",
        "Raise loading.displacement, or lower loading.until.",
    ),
    "split": Wording(
        "The specimen splits from end to end at a displacement of {at} and {state} from then on, "
        "so the results depend on its length.",
        "Raise specimen.length, or lower loading.displacement.",
        fit_advice="If the tested one held, check its length, pre-crack and modulus.",
    ),
    "past-the-nose": Wording(
        "The crack passes under the loading nose at a displacement of {at}. Beyond it the load "
        "rises again and no longer measures toughness.",
        "Lower loading.displacement, or raise specimen.length.",
        fit_advice="",
    ),
    "large-rotation": Wording(
        "The arms turn by up to about {degrees:.0f} degrees. The model assumes small rotations, so "
        "its loads are too low from a displacement of {at} on.",
        "Set specimen.large_rotations = true.",
    ),
    "run-out": Wording(
        "The specimen outlasts all {cycles} cycles, with {growth} delaminated. So its life is only "
        "known to be longer than that.",
        "Raise loading.cycles, or set loading.until to the growth that ends its service.",
    ),
    "no-life": Wording(
        "The first cycle {fault}, after a highest load of {peak}. Its life is given as 1.",
        "Lower loading.force or loading.displacement, which is each cycle's peak.",
    ),
    "fatigue-meets-inclusion": Wording(
        'Inclusion {inclusion} interrupts the plane "{plane}". Fatigue neither grows a crack round '
        "it nor starts one beyond it, so a life past it is too long.",
        "End the life before it with loading.until, or move it off the plane.",
    ),
    "far-sliding": Wording(
        "Faces that are pressed together slide by up to {sliding}. Contact acts only between the "
        "points that once touched, so it is doubtful beyond half the thickness.",
        "Lower loading.displacement, or end the loading with loading.until.",
        fit_advice="",
    ),
    "large-strain": Wording(
        "The material is compressed by {strain:.0%} in one place, where it folds. Large rotations "
        "assume small strains, so the loads from there on are not a real part's.",
        "Lower loading.displacement, or end the loading with loading.until.",
        fit_advice="",
    ),
    "faces-overlap": Wording(
        "Crack faces overlap by up to {overlap}, so the loads are too low.",
        "Their law has lost its resistance to pressure: make it irreversible, or use "
        'law = "bilinear" with its default stiffness.',
    ),
    "bulk-fails": Wording(
        "The failure index reaches {index}, {where}. Above 1 the material would break, which the "
        "model does not follow, so a real specimen would not give these results.",
        "Change the design, or add a requirement that failure_index is at most 1.",
    ),
    # A run.
    "unsettled": Wording(
        "The search had not settled after {evaluations:,} evaluations, so a better design may "
        "exist.",
        "Repeat the call with a larger budget; a stored run then goes on.",
    ),
    "nothing-varied": Wording(
        "Nothing varied: all {evaluations:,} evaluations gave the same value, so the design is "
        "arbitrary.",
        "Check that the objective depends on the variables, or narrow the bounds to where it does.",
    ),
    "outliers": Wording(
        "Of the search's {evaluations:,} values, {outliers:,} are outliers: far beyond all others, "
        "wherever the design is, as from a solver that diverges. The default method leaves them "
        "out of its design and estimate; an assessment counts them.",
        "Find their cause, and let such an evaluation fail.",
    ),
    "requirement-unmet/search": Wording(
        "The search found no design that meets the requirements, and gives the closest.",
        "Relax a limit or its probability, or widen the bounds.",
    ),
    "requirement-unmet/assessment": Wording("A requirement is not met: {estimate}"),
    "requirement-unmet/sweep": Wording(
        "The sweep's best design does not keep {requirements}, as a sweep ranks by the objective "
        "alone.",
        "Choose from its table, or let `optimize` heed the requirements.",
    ),
    "few-samples": Wording("The assessment needs more samples: {estimate}"),
    "cut-scatter": Wording(
        "The assessment cannot decide a requirement: {estimate}",
        "Draws end three sigmas past the bounds, and before a specimen becomes impossible. Widen "
        "the bounds near the design, or make a variable that must stay positive lognormal.",
    ),
    "repeated-assessment": Wording(
        "{requirement} is shown, but the assessment has been judged with {tries} numbers of "
        "samples. If they were raised until it was shown, the confidence may be as low as "
        "{confidence:.0%}, not 95%.",
        "Assess the design once more, with this number of samples and another seed.",
    ),
    "fragile-gain": Wording("With {change}, {losses}.", "{advice}"),
    "model-check-failed/partly": Wording(
        "The model check with {change} leaves out {failed} of its {draws} draws, which failed: "
        "{cause}"
    ),
    "model-check-failed/wholly": Wording(
        "The model check with {change} could not be made, so the result is not checked against "
        "that: {cause}"
    ),
    "thin-tail": Wording(
        "The CVaR at level {level:g} is the mean of the worst {percent:.3g}% of the outcomes, and "
        "only {in_tail:.2g} of the {samples:,} samples fall there. That is too few: the figure is "
        "a guess, and the truth may be worse than its interval.",
        "Assess with at least {needed:,} samples.",
    ),
    "baseline-failed": Wording("The gain leaves out {samples}, which failed: {cause}"),
    "unlike-baseline": Wording(
        "The gain is over a baseline at mid-range and without scatter, as an earlier release "
        "stored it, and may be far off.",
        "Repeat the command that made this run: it then simulates only the right baseline.",
    ),
    # A calibration.
    "file-not-fitted": Wording("Not fitted: {cause}"),
    "file-not-fitted/predicted": Wording("Not predicted: {cause}"),
    "file-units": Wording(
        "Numbers in {unit} are taken as they stand, since the study states no units.",
        'To have them converted, start the study with a line like units = "mm, N, MPa".',
    ),
    "unknown-unit": Wording(
        "{word} is no known unit, so the {name} is taken to be in the study's.",
        "State its unit, as in --unit {channel}=UNIT.",
    ),
    "unread-column": Wording(
        "The {name} is not read from {headings}, as its unit or its column is unclear.",
        "Settle that with --unit {channel}=UNIT or --column {channel}=NAME.",
    ),
    "unreadable-rows": Wording(
        "Rows with text in place of a number are left out: {lines}.",
        "Look for a slip in typing, a load beyond the sensor's range, or numbers turned to dates.",
    ),
    "several-tests": Wording(
        "{file} holds {count} loadings that each start anew and crack, so each is taken for a "
        "specimen.",
        "If they are of one specimen, give each its own pre-crack with --dimensions.",
    ),
    "other-loadings": Wording(
        "Beside the test, the record has {count} of another slope and without crack growth, which "
        "the fit leaves out.",
        "Runs for a compliance calibration look so.",
    ),
    "load-offset/in-slack": Wording(
        "The load shows {load} while the slack is taken up, so it was not zeroed. That offset is "
        "subtracted."
    ),
    "load-offset/at-start": Wording(
        "The load starts at {load}, or {share:.0%} of its peak, which is taken for a preload. If "
        "it is an offset of a load that was not zeroed, a toughness is off by about {error:.0%}.",
        "Then subtract it with --tare.",
    ),
    "few-points": Wording(
        "The curve has under {count} points, so a fit's errors are wide: they assume that a point "
        "may miss by 2% of the peak."
    ),
    "few-points/no-rise": Wording(
        "No points show the straight rise, so it is taken to run from the origin without a toe."
    ),
    "stick-slip": Wording(
        "The crack grows by stick-slip, in {count} jumps{toughness}. The model has one toughness "
        "for both, so only the starts of the jumps are fitted.",
        "A running crack stops later than the calibrated material would have it.",
    ),
    "stick-slip/once": Wording(
        "The crack grows by one jump{toughness}. The model has one toughness for both, so the fit "
        "lies between them.",
        "A blunt insert does this: test from a natural pre-crack.",
    ),
    "blank-dimension": Wording(
        "The table of dimensions gives no {name}, so the study's {value} is used."
    ),
    "shared-row": Wording(
        "Several files take their dimensions from line {line} of the table.",
        "Give each a row with its whole name, and its folder if the names are alike.",
    ),
    "other-stiffness": Wording(
        "The measured stiffness is {measured}, where the study allows {expected}.",
        "Check the dimensions, give the machine's --compliance, or fit a modulus.",
    ),
    "other-stiffness/doubled": Wording(
        "The measured stiffness is {measured}, where the study allows {expected}.",
        "The file may hold one arm's displacement, where the total opening is expected.",
    ),
    "low-peak": Wording(
        "The table of dimensions gives a total opening of {opening}, at which G / Gc is only "
        "{ratio:.2f} or less. If that is one arm's displacement, the coefficient is far too high.",
        "Check that it is the opening of both arms together.",
    ),
    "poor-fit": Wording(
        "The fit misses the curve by {rms:.1%} of its peak, so its values may mean little.",
        "Check the dimensions and bounds, or fit more of the model, such as bridging.",
    ),
    "poor-fit/growth": Wording(
        "The fit misses the crack lengths by {rms:.1%} of their growth, so its values may mean "
        "little.",
        "Check the peak, the dimensions and the bounds, or fit a threshold if the crack stops.",
    ),
    "unsettled-fit": Wording("The fit had not settled when it ended.", "Narrow the bounds."),
    "no-crack-growth": Wording(
        "The curve ends before a crack clearly grows, so it gives only a lower limit of the "
        "toughness."
    ),
    "not-identified": Wording(
        "{variable} is not identified by the data: other values within its bounds fit about as "
        "well.",
        "Take it from another test, and give it as a number.",
    ),
    "not-identified/growth": Wording(
        "{variable} is not identified by the data: other values within its bounds fit about as "
        "well.",
        "Add tests in its mode and over a wider range of G, or give it as a number.",
    ),
    "not-identified/threshold": Wording(
        "{variable} is not identified by the data, as no crack is seen to stop. The calibrated "
        "study takes its lower bound, which is safe.",
        "Run a test at a constant displacement until its crack rests.",
    ),
    "not-identified/poorly": Wording(
        "{variable} is poorly identified by the data: a change of {change:.0%} moves the curve by "
        "less than the fit's own errors.",
        "Do not rest a design on it.",
    ),
    "trade-off": Wording(
        "{variable} trades off against {other}: more of one fits about as well with {direction} "
        "of the other.",
        "Measure one of them.",
    ),
    "on-bound": Wording(
        "{variable} ends on its {side} bound, so its value is a limit and no estimate.",
        "Widen the bounds if that is physical; otherwise check the rest of the study.",
    ),
    "tests-disagree": Wording(
        "The tests disagree on {variable}: {values}. One material suits neither well, and its "
        "scatter includes that gap.",
        "Check the pre-cracks and thicknesses, and each fixture's compliance.",
    ),
    "tests-disagree/threshold": Wording(
        "The crack still grows at G / Gc = {ratio:.2g}, below the threshold of {threshold:.2g}.",
        "A design that rests on that threshold is not safe: lower it, or check this test's peak.",
    ),
    "no-scatter": Wording(
        "No single test identifies {variables}, which all tests together do. So the fit gives no "
        "scatter, and the sigma of the calibrated study is the standard error.",
        "A DCB identifies mode I, and an ENF or ELS mode II.",
    ),
    "no-scatter/growth": Wording(
        "No single test identifies {variables}, which all tests together do. The sigma of the "
        "calibrated study is the standard error, and a coefficient's includes the scatter of the "
        "rates.",
        "A test in one mode and over a range of G identifies that mode's constants.",
    ),
    "poor-prediction": Wording(
        "The calibrated material misses this test by {rms:.1%} of its peak, and its band holds "
        "only {inside:.0%} of the curve.",
        "Check the test's dimensions, or fit tests of its kind too.",
    ),
    "scatter-limited/correlations": Wording(
        "The calibrated study has {share:.0%} of each correlation, as its distributions allow no "
        "more."
    ),
    "scatter-limited": Wording(
        "The calibrated study gives {variable} a sigma of {kept}, not {sigma}, as samples would "
        "otherwise take impossible values."
    ),
}
