import base64
import io
import re
from dataclasses import replace
from html.parser import HTMLParser

import networkx as nx
import numpy as np
import pytest
from networks import ODD_NAMES, AbsoluteError, Keep, karate, named, result_on
from PIL import Image

import epa
from epa.report.charts import tail
from epa.report.drawing import HEIGHT, WIDTH, drawing
from epa.report.heat_maps import heat_maps
from epa.report.scales import log_axis


class Page(HTMLParser):
    def __init__(self, network, folder):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        network.save(folder / "out", force=True)
        self.source = (folder / "out/report.html").read_text(encoding="utf-8")
        self.feed(self.source)
        self.verdict = re.search('<p class="verdict">(.*)</p>', self.source)[1]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data + " "


def with_result(network, **changes):
    return replace(network, result=replace(network.result, **changes))


def test_the_page_is_one_offline_file_with_the_verdict_first(tmp_path):
    page = Page(karate(), tmp_path)
    parts = ["The network matches", "Lower bound", "Target", "Achieved", "Error", "Convergence", "Degrees"]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)
    assert page.tags.count("svg") == 8
    assert {value[:5] for name, value in page.attributes if name in ("href", "src")} == {"data:"}


def test_names_stay_text(tmp_path):
    page = Page(named(ODD_NAMES, ODD_NAMES), tmp_path)
    assert "script" not in page.tags
    assert all(name in page.text for name in ("<script>alert(1)</script>", "=SUM(A1)", "R&D", "日本語"))


def test_the_verdict_tells_exact_from_optimal_from_open(tmp_path):
    assert "matches the target exactly" in Page(karate(exact=True), tmp_path).verdict
    network = karate()
    delta = network.result.delta
    optimal = Page(with_result(network, lower_bound=delta, optimal=True), tmp_path)
    assert "no network on this graph does better" in optimal.verdict
    bounded = Page(with_result(network, lower_bound=delta / 4, optimal=False), tmp_path)
    assert f"can go below {delta / 4:.3g}" in bounded.verdict
    assert f"{0.75 * delta:.3g} (75.0% of delta)" in bounded.text
    assert "a better fit may exist" in Page(karate(kind=AbsoluteError), tmp_path).verdict


@pytest.mark.parametrize(("share", "words"), [(0.0005, "closely"), (0.009, "roughly"), (0.3, "is far from")])
def test_the_verdict_grades_a_skill_that_nobody_got(share, words, tmp_path):
    result = epa.solve(epa.EPA(nx.path_graph(1000), [[share]]), Keep())
    page = Page(epa.endorse(result), tmp_path)
    assert words in page.verdict
    assert f"{100 * share:.2g} percentage points" in page.verdict


def test_contradictions_shortfalls_and_interruption_are_shown(tmp_path):
    target = epa.Matrix([[0.5, 0.9], [0.1, 0.5]], ["Go", "Rust"])
    result = epa.solve(epa.EPA(nx.cycle_graph(100), target), Keep(), start=np.ones((100, 2), bool))
    page = Page(with_result(epa.endorse(result, mean_endorsers=7), stop_reason="interrupted"), tmp_path)
    assert re.search("<li>.*Go.*Rust", page.source)
    assert "not the 7 asked" in page.text
    assert re.search(r"Mean endorsers\s+7\s+2.000", page.text)
    assert "The search was interrupted" in page.text


@pytest.mark.parametrize(
    ("graph", "skills", "share"),
    [
        (nx.path_graph(2), 1, 0),
        (nx.path_graph(2), 1, 1),
        (nx.star_graph(3000), 2, 0.5),
        (nx.complete_graph(200), 100, 0.3),
        (nx.gnm_random_graph(500, 3, seed=1, directed=True), 260, 0.5),
    ],
)
def test_the_page_stays_small_and_has_only_numbers_in_its_figures(graph, skills, share, tmp_path):
    page = Page(epa.endorse(result_on(graph, skills, share)), tmp_path)
    assert len(page.source) < 500_000
    assert not [value for name, value in page.attributes if name != "href" and re.search("nan|inf", value)]


def test_one_wrong_entry_among_millions_is_seen():
    target = np.full((1001, 1001), 0.25)
    achieved = target.copy()
    achieved[1000, 7] = 0.2
    image = heat_maps(target, achieved, exact=False)[2].image
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(image.split(",")[1]))).convert("RGB"))
    assert pixels.shape == (201, 201, 3)
    assert np.argwhere((pixels != 255).any(axis=2)).tolist() == [[200, 1]]


def test_a_logarithmic_axis_has_a_place_for_zero():
    axis = log_axis([100, 10, 1, 0])
    assert axis.places == pytest.approx([1, 2 / 3, 1 / 3, 0])
    assert [label for _, label in axis.ticks] == ["0", "1", "10", "100"]
    assert len(log_axis([1e-300, 1e100]).ticks) <= 7


def test_a_tail_shows_the_share_with_at_least_each_value():
    chart = tail(np.bincount([1] * 90 + [10] * 9 + [100]), "x", "y")
    assert chart.x.places == pytest.approx([0, 0.5, 1])
    assert chart.y.places == pytest.approx([1, 0.5, 0])
    assert [label for _, label in chart.y.ticks] == ["0.01", "0.1", "1"]


def test_the_drawing_is_a_true_part_of_a_large_network():
    graph = nx.barabasi_albert_graph(2000, 2, seed=1)
    network = epa.endorse(result_on(graph))
    drawn = drawing(network)
    node_at = {dot.place: int(dot.name) for dot in drawn.dots}
    part = graph.subgraph(node_at.values())
    assert len(part) == 150
    assert nx.is_connected(part)
    assert {frozenset(map(node_at.get, edge)) for edge in drawn.edges} == set(map(frozenset, part.edges))
    assert len(drawn.arrows) == nx.DiGraph(network.to_networkx()).subgraph(part).size()
    assert all(0 < place.real < WIDTH and 0 < place.imag < HEIGHT for place in node_at)
