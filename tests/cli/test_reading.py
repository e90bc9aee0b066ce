import subprocess
import sys
from pathlib import Path

import epa


def test_info_in_words_and_as_json(cli):
    Path("g.txt").write_text("% asym\n1 2\n2 1\n2 3\n3 3\n")
    ran = cli("info", "g.txt")
    assert "3, directed" in ran.out and "dropped 1 self-loop" in ran.err
    facts = cli("info", "g.txt", "--undirected", "--json").json
    assert (facts["nodes"], facts["edges"], facts["dropped_duplicates"]) == (3, 2, 1)


def test_pattern_says_the_form_and_writes_a_target(cli):
    Path("p.csv").write_text('id,skills\n1,=1+1;R\n2,"R;Food, Drink"\n3,\n4,R\n')
    ran = cli(
        "pattern", "p.csv", "--skills", '"Food, Drink",R', "--skills", "=1+1", "--out", "m.csv", "--json"
    )
    assert "read as lists of skills" in ran.err and (ran.json["form"], ran.json["nodes"]) == ("list", 4)
    target = epa.read_pattern("m.csv")
    assert target.skills == ("Food, Drink", "R", "=1+1") and target.values[1].tolist() == [1 / 3, 0.75, 1 / 3]


def test_pattern_shows_the_sampling_error(cli):
    Path("g.txt").write_text("".join(f"{i} {i + 1}\n" for i in range(39)))
    Path("p.csv").write_text("node,skill\n" + "".join(f"{i},R\n" for i in range(10)))
    ran = cli(
        "pattern", "p.csv", "--graph", "g.txt", "--sample", "snowball", "--sample-size", 8, "--out", "m.csv"
    )
    assert "This sample of 8 in 40" in ran.out and "0.250" in ran.out


def test_bad_input_writes_nothing_and_loses_nothing(cli):
    Path("p.csv").write_text("node,skill\n1,R\n")
    assert cli("pattern", "p.csv", "--top", 0, "--out", "m.csv").code == 2 and not Path("m.csv").exists()
    assert cli("pattern", "p.csv", "--out", "p.csv").code == 2
    assert Path("p.csv").read_text() == "node,skill\n1,R\n"


def test_a_small_matrix_is_read_without_heavy_libraries(tmp_path):
    (path := tmp_path / "m.csv").write_text("0.5")
    code = "import epa, sys; epa.read_pattern(sys.argv[1]); "
    code += "print({'pandas', 'pyarrow', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "set()"
