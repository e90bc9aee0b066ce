from pathlib import Path

import networkx as nx
import pytest
from networks import karate


@pytest.fixture
def network(cli):
    network = karate()
    network.save("out")
    return network


def test_verify_exits_0_and_then_1(cli, network):
    sound = cli("verify", "out", "--json")
    assert (sound.code, sound.json) == (
        0,
        {"ok": True, "mismatches": [], "delta": pytest.approx(network.result.delta)},
    )
    Path("out/edges.csv").unlink()
    damaged = cli("verify", "out")
    assert damaged.code == 1
    assert "edges.csv is missing" in damaged.out


@pytest.mark.parametrize("command", ["verify", "report", "export"])
@pytest.mark.parametrize(
    ("path", "words"), [("nowhere", "does not exist"), (".", "has no result.json"), ("a.csv", "is a file")]
)
def test_what_is_no_result_exits_2(cli, command, path, words):
    Path("a.csv").touch()
    ran = cli(command, path)
    assert (ran.code, ran.out) == (2, "")
    assert f"{path} {words}" in ran.err


def test_report_draws_the_same_page_again(cli, network):
    page = Path("out/report.html")
    first = page.read_bytes()
    page.unlink()
    assert cli("report", "out", "--json").json == {"out": str(page)}
    assert page.read_bytes() == first


def test_export_defaults_to_graphml_in_the_folder(cli, network):
    ran = cli("export", "out", "--json")
    assert (
        nx.read_graphml("out/endorsements.graphml").size()
        == ran.json["endorsements"]
        == len(network.arcs.skill)
    )
    assert cli("export", "out", "--format", "parquet").code == 0
    assert Path("out/endorsements.parquet").read_bytes()[:4] == b"PAR1"
    assert cli("export", "out", "--skill", "s0", "--out", "s0.gexf").code == 0
    assert nx.read_gexf("s0.gexf").size() == network.to_networkx("s0").size()
    assert cli("verify", "out").code == 0


def test_ctrl_c_still_writes_a_sound_folder(cli):
    Path("halt.py").write_text(
        "import signal\n"
        "import epa\n"
        "class Halt(epa.Solver):\n"
        "    def search(self, problem, run):\n"
        "        state = run.state()\n"
        "        state.flip(0, 0)\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "        return state.holdings\n"
    )
    Path("graph.csv").write_text("source,target\na,b\nb,c\n")
    Path("target.csv").write_text("skill,Go\nGo,0.9\n")
    ran = cli(
        "solve", "--graph", "graph.csv", "--target", "target.csv", "--solver", "halt.py:Halt", "--out", "out"
    )
    assert ran.code == 130
    assert Path("out/endorsements.csv").read_text() == "endorser,endorsee,skill\nb,a,Go\n"
    assert '"stop_reason": "interrupted"' in Path("out/result.json").read_text()
    assert cli("verify", "out").code == 0
