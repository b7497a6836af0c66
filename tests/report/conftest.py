import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import delamx

# A quarter of the paper's loading, on a bonded inclusion and a void.
SMALL_STUDY = {
    "title": '<script>alert("x")</script> & $\\nope{$ 試験',
    "loading": {"displacement": 0.03, "steps": 10},
    "materials.hard": {"young": 400, "poisson": 0.3},
    "inclusions": [
        {"center": [0.5, 0], "radii": [0.25, 0.15], "angle": "$\\x{$<b>", "material": "hard"},
        {"center": [1.5, 0.6], "radii": ["_r", 0.2], "material": "void"},
    ],
    "variables": {
        "$\\x{$<b>": {"period": 180, "sigma": 3},
        "_r": {"bounds": [0.2, 0.3], "sigma": 0.004},
    },
    "optimizer": {"iterations": 2, "seed": 7, "assess_samples": 6, "sobol_points": 256},
}


@pytest.fixture(scope="session")
def study():
    return delamx.load("paper-plain", SMALL_STUDY)


@pytest.fixture(scope="session")
def simulation(study):
    return study.simulate([30, 0.25])


@pytest.fixture(scope="session")
def optimized(study, tmp_path_factory):
    return study.optimize(tmp_path_factory.mktemp("optimized"), workers=1).run


@pytest.fixture
def ax():
    return Figure().add_subplot()


class Page(HTMLParser):
    """What a page holds: its tags, addresses, visible text, and the text within its pictures."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text, self.pictures = set(), [], "", []
        self.feed(re.sub(r"<(style|nav)>.*?</\1>", "", html, flags=re.S))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("src", "href")]
        if tag == "img":
            drawing = ElementTree.fromstring(base64.b64decode(self.addresses[-1].split(",")[1]))
            self.pictures.append([each.text for each in drawing.findall(".//{*}text")])

    def handle_data(self, data):
        self.text += f" {data}"


@pytest.fixture(scope="session")
def parse():
    return Page


@pytest.fixture(scope="session")
def report_in():
    """Reads a folder's report, which must be whole and stand alone."""

    def read(folder):
        page = Page((folder / "report.html").read_text(encoding="utf-8"))
        assert all(address.startswith(("data:", "#")) for address in page.addresses)
        assert not page.tags & {"script", "b"}
        assert "could not be drawn" not in page.text
        return page

    return read
