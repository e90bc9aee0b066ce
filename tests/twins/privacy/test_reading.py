"""One person's cells, or one edge, do not change how the rest of a private profile's files is read."""

import csv
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import epa
from epa.analysis.dataset import Reading, read_all_skills
from epa.twins.columns import canonical

PEOPLE = 24
GRAPH = nx.cycle_graph(PEOPLE)
AWKWARD = ["", "0", "1", "2", "None", "unknown", "x", "R", "R;C", "R, C", "[R, C]", "[0, 1]", "950,5", "n/a"]


def rows_of(*columns):
    """Return a row for each person, which cycles through the texts of each column."""
    return [[person, *(texts[person % len(texts)] for texts in columns)] for person in range(PEOPLE)]


TABLES = {
    "long": ("node,skill", rows_of(["SQL", "None", "[R]", "0"]) + rows_of(["C", "None"])[1:], {}),
    "lists": ("node,skills", rows_of(["SQL;R", "C", "R;C", "n/a"]), {}),
    "commas": ("node,skills", rows_of(["SQL, R", "C, R", "R"]), {"separator": ","}),
    "levels": ("node,skill,level", rows_of(["SQL"], "12") + rows_of(["C"], "01")[1:], {}),
    "wide": ("node,A,B,C", rows_of("01", "011", "1"), {}),
    "ticks": ("node,A,B", rows_of(["Expert", ""], ["", "x", "x"]), {"form": "wide", "columns": ["A", "B"]}),
    "no header": (None, rows_of(["SQL", "R", "C"]), {}),
    "no header, wide": (None, rows_of("01", "011", "0111"), {}),
    "shares": ("node,fte", rows_of(["50%", "80%", "100%"]), {"attributes": "fte"}),
    "codes": ("node,kids", rows_of(["1", "2.0", "unknown"]), {"attributes": "kids"}),
    "pay": ("node,pay", rows_of(["31,001", "42,500", "950.5"]), {"attributes": "pay:number"}),
}


def read(header, rows, options):
    with Path("people.csv").open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows] if header else rows)
    found = read_all_skills(GRAPH, "people.csv", Reading(keep_unmatched=True, **options), literal=True)
    return {
        name: (
            {found.skills[skill] for skill in np.flatnonzero(held)},
            [
                None if np.isnan(one.values[node]) else canonical(one.categories[int(one.values[node])])
                for one in found.attributes
            ],
        )
        for node, (name, held) in enumerate(zip(found.graph.names, found.held.toarray(), strict=True))
        if name != 0
    }


@pytest.mark.parametrize("name", TABLES)
def test_one_person_s_cells_change_nobody_else(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    header, (first, *others), options = TABLES[name]
    before, accepted = read(header, [first, *others], options), 0
    for column, cell, is_added in product(range(1, len(first)), AWKWARD, (False, True)):
        changed = [*first[:column], cell, *first[column + 1 :]]
        try:
            after = read(header, [changed, *[first] * is_added, *others], options)
        except epa.InputError:
            continue
        assert after == before, changed
        accepted += 1
    assert accepted > 1


@pytest.mark.parametrize(
    ("header", "rows", "fix"),
    [
        ("node,skill,level", rows_of(["SQL"], "1") + rows_of(["C"], "01"), "keep only the rows"),
        ("node,skills", rows_of(["SQL, R", "C, R", "R, SQL, C"]), "separator=','"),
        ("paper,word", rows_of(["SQL", "R"]), "header=True"),
        ("node,name,A,B", [[row[0], f"n{row[0]}", *row[1:]] for row in rows_of("01", "011")], "`columns`"),
    ],
)
def test_what_only_the_cells_show_is_asked(header, rows, fix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(epa.InputError, match=f"only the data shows .*{fix}"):
        read(header, rows, {})


def test_one_arc_does_not_make_a_matrix_directed():
    links = nx.to_numpy_array(GRAPH)
    links[0, 1] = 0
    with pytest.raises(epa.InputError, match="that it is directed"):
        epa.profile(sparse.csr_array(links), epsilon=1)
    links[2, 3] = 0
    assert read_all_skills(sparse.csr_array(links), None, Reading(), literal=True).graph.directed


def test_one_edge_does_not_split_everybody_in_two(tmp_path):
    rows = "".join(f"{one}.0,{other}\n" for one, other in GRAPH.edges)
    (tmp_path / "graph.csv").write_text(f"source,target\n{rows}5,7\n")
    with pytest.raises(epa.InputError, match="are two people"):
        epa.profile(tmp_path / "graph.csv", epsilon=1)
