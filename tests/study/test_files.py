"""Study files and design tables, as editors and spreadsheets save them."""

import re

import pytest

from delamx.study import design_table, load_definition, read_designs, shipped_text

STUDY = shipped_text("paper-d6").replace("The paper's beam with", "Träger, 5 µm – ")  # noqa: RUF001
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
DESIGNS = [[20, 45.5], [-0.125, 1200]]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    clean = load_definition(saved(STUDY))
    assert clean.title.startswith("Träger, 5 µm")
    assert load_definition(saved(STUDY.replace("\n", line_end), encoding)) == clean
    table = f"Träger{line_end}theta1,theta2{line_end}20,45.5{line_end}-0.125,1200"
    assert read_designs(saved(table, encoding), load_definition("paper-d2")).tolist() == DESIGNS


@pytest.mark.parametrize(
    "retype",
    [
        str.upper,
        str.title,
        lambda text: re.sub(r'"(.*?)"', lambda word: f'" {word[1].upper()} "', text),
        lambda text: re.sub(r"(?<=[ \[])(-?\d[\d.e-]*)(?=[\s,\]])", r'"\1"', text),
        lambda text: text.replace(" ", "\xa0").replace("\n", "\u200b\n"),
        lambda text: re.sub(r'"(.*?)"', "\u201c\\1\u201d", text).replace("-0.4", "\u22120.4"),
        lambda text: text.replace("200.0", "200.").replace("[0.8", "[.8"),
        lambda text: text.replace("arm_thickness", "Arm-Thickness").replace("xu-", "Xu "),
        lambda text: f"```toml\n{text}```\n",
    ],
)
def test_ways_to_type_a_study(saved, retype):
    def model(text):
        study = load_definition(saved(text))
        return study.model(study.values([1, 2, 3, 0.2, 0.21, 0.22]))

    text = re.sub("title = .*", "", STUDY)
    assert retype(text) != text
    assert model(retype(text)) == model(text)


def test_a_key_in_two_spellings_is_refused(saved, refusal):
    path = saved(STUDY.replace("steps = 100", "steps = 100\nSteps = 50"))
    assert "given twice" in refusal(load_definition, path)


@pytest.mark.parametrize(
    "table",
    [
        "theta2,theta1\n45.5,20\n1200,-0.125\n",
        ' THETA1 , "Theta2" \n "20" , 45.5\n\n,\n\u22120.125,1.2E+03,\n',
        "theta1;theta2\n20;45,5\n;\n-0,125;1200\n",
        "sep=;\ntheta1;theta2\n20;45,5\n-0,125;1.200,0\n",
        'theta1,theta2\n20,"45,5"\n"-0,125",1200\n',
        'theta1,theta2\n20,45.5\n-0.125,"1,200.0"\n',
        "theta1\ttheta2\n20\t45,5\n-0,125\t1200\n",
        "All theta1, and more\n\n,theta1 (deg),theta2 [°],note\n1,20,45.5,a\n2,-0.125,1200\n",
        "# theta1 theta2\n2.0e+01   4.55e+01\n# a comment\n-1.25e-01 1.2e+03\n",
        "theta1,theta2\n20,45.5\ntheta1,theta2\n-0.125,1200\n",
        "20,45.5\n-0.125,1200\n",
        "20;45,5\n-0,125;1200\n",
    ],
)
def test_ways_to_write_a_table(saved, table):
    assert read_designs(saved(table), load_definition("paper-d2")).tolist() == DESIGNS


@pytest.mark.parametrize(
    "table", ["r\n0,25\n1\n", "0.25\n1\n", "r,work\n0.25,7\n1,8\n", "r\n.25\n1"]
)
def test_a_table_of_one_variable(saved, beam, table):
    study = beam(r={"bounds": [0, 1], "sigma": 0.1})
    assert read_designs(saved(table), study).tolist() == [[0.25], [1]]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("", "It is empty"),
        ("theta1,theta2\n", "has no designs"),
        ("a,b\n1,2\n", "no header names"),
        ("1,2,3\n", "no header names"),
        ("theta1,thetta2\n1,2\n", 'Is "thetta2" meant'),
        ("theta1,theta2,Theta1\n1,2,3\n", "two columns theta1"),
        ("theta1,theta2\n20,45,5\n", "line 2: has 3 cells, not 2"),
        ("theta1,theta2\n1,2\n\n3\n", 'line 4, theta2 = "": empty'),
        ("theta1,theta2\nnan,x\n", "2 mistakes"),
        ("theta1,theta2\n#N/A,1\n#DIV/0!,1\n", "2 mistakes"),
        ("theta1;theta2\n1,250;3\n", "ambiguous"),
        ("theta1;theta2\n1.250;3,5\n", "ambiguous"),
        ("theta1,theta2\n" + "x,y\n" * 99, "The first 40 mistakes"),
    ],
)
def test_bad_tables(saved, refusal, table, words):
    assert words in refusal(read_designs, saved(table), load_definition("paper-d2"))


def test_two_bare_columns_do_not_pass_for_one_with_decimal_commas(saved, beam, refusal):
    study = beam(r={"bounds": [0, 1], "sigma": 0.1})
    assert "no header" in refusal(read_designs, saved("1,2\n3,4\n"), study)


def test_a_table_may_set_an_uncertain_variable(saved, beam):
    study = beam(g={"value": 7, "sigma": 1}, r={"bounds": [0, 1], "sigma": 0.1})
    assert read_designs(saved("r\n0.5\n"), study).tolist() == [[7, 0.5]]
    assert read_designs(saved("r,G\n0.5,8\n"), study).tolist() == [[8, 0.5]]


def test_too_many_designs(saved, refusal, monkeypatch):
    monkeypatch.setattr(design_table, "MAX_DESIGNS", 2)
    assert "limit of 2" in refusal(read_designs, saved("1,2\n" * 3), load_definition("paper-d2"))
