"""Linear expressions, against Python's own arithmetic."""

import random

import pytest

from delamx.reading.expressions import parse_expression, resolve, span
from delamx.study import load_definition, parse_definition

VALUES = {"p": 1.7, "q": -0.6, "half-width": 3.0, "a b": 5.0, "θ": 11.0, "in": 13.0, "e": 0.25}


def value(text, values=VALUES):
    return resolve(parse_expression(text, values), values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 0.5*p", 1.85),
        ("-p", -1.7),
        ("(p + q) / 2", 0.55),
        ("2 \u00d7 P \u2212 1e-1", 3.3),
        ("1/4", 0.25),
        ("p - p", 0),
        ("half-width", 3),
        ("Half_Width", 3),
        ("2*half-width-p", 4.3),
        ("a b + θ/11 + in", 19),
        ("2e1 - e", 19.75),
    ],
)
def test_what_an_expression_means(text, expected):
    assert value(text) == pytest.approx(expected)


def test_random_expressions_agree_with_python():
    generator = random.Random(0)

    def grow(depth):
        number = generator.choice([2, 0.5, -3, 1e-2])
        if depth == 0:
            return generator.choice(
                [(name, VALUES[name]) for name in "pq"] + [(str(number), number)]
            )
        (a, x), (b, y) = grow(depth - 1), grow(generator.randrange(depth))
        return generator.choice(
            [
                (f"{a}+{b}", x + y),
                (f"{a} - ({b})", x - y),
                (f"{b} - {number}*({a})", y - number * x),
                (f"({a})/{number}*4", x / number * 4),
                (f"-({a})", -x),
            ]
        )

    for _ in range(300):
        text, expected = grow(4)
        assert value(text) == pytest.approx(expected, abs=1e-6)


def test_a_variable_cancels_itself_over_a_box():
    box = {"p": (1, 2), "q": (0, 1)}
    assert span(parse_expression("3*p - q - 2*p", box), box) == (0, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p*q", "product of variables"),
        ("p*(1 + p)", "product of variables"),
        ("1/p", "divides by a variable"),
        ("p/(2 - 2)", "divides by zero"),
        ("p**2", "power"),
        ("p^2", "power"),
        ("sin(p)", "calls sin()"),
        ("__import__('os')", "must be linear"),
        ("2p", 'operator before "p"'),
        ("15 mm", "no comma or unit"),
        ("1,5*p", "no comma"),
        ("2*half-widht", '"half" is neither'),
        ("1 +", "ends too soon"),
        ("(p", 'lacks a ")"'),
        ("p)", 'stray ")"'),
        ("1e999*p", "at most 1e+60"),
        ("1e999*0*p", "at most 1e+60"),
        ("(" * 500 + "p", "nested"),
        ("p+" * 2000 + "p", "limit of 2000"),
        ("", "bare number"),
    ],
)
def test_what_is_not_linear_is_refused_with_its_mend(text, words):
    with pytest.raises(ValueError) as refusal:
        value(text)
    assert words in str(refusal.value)


def test_a_difference_is_not_mistaken_for_a_name():
    with pytest.raises(ValueError, match='or the variable "a_b"'):
        value("a - b", {"a": 1, "b": 2, "a_b": 3})


@pytest.mark.parametrize("name", ["a-b", "2nd", "x*y", "(r)", "r [mm]", "G_Ic", "1+1", "a.b", "-"])
def test_any_name_can_still_stand_alone(name):
    variables = {name: {"value": 2.5, "sigma": 0.01}}
    study = load_definition("paper-plain", {"variables": variables, "specimen.width": name})
    assert study.model({}).specimen.width == 2.5
    assert parse_definition(study.to_toml(), "stored") == study


def test_an_expression_must_keep_its_range_over_the_box(beam, refusal):
    def study(most):
        return beam(overrides={"specimen.width": "3 - 2*w"}, w={"bounds": [0, most], "sigma": 0.1})

    assert study(1.19).model({"w": 1}).specimen.width == 1
    assert "3 - 2*w is sampled from -0.02" in refusal(study, 1.21)
