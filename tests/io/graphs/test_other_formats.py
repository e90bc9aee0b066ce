"""Graphs in JSON and in arrays, and files that look like an edge list and are not."""

import io
import json
import pickle
import tarfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse

import epa

TRUTH = nx.gnm_random_graph(9, 14, seed=2)
MATRIX, PAIRS = nx.to_scipy_sparse_array(TRUTH), np.array(TRUTH.edges)
FRAME = pd.DataFrame(PAIRS, columns=["source", "target"])


def saved(save, *arguments, **keywords):
    save(file := io.BytesIO(), *arguments, **keywords)
    return file.getvalue()


def tarred():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("edges.txt"))
    return file.getvalue()


CSR = {
    "adj_data": MATRIX.data,
    "adj_indices": MATRIX.indices,
    "adj_indptr": MATRIX.indptr,
    "adj_shape": (9, 9),
}
FILES = {
    "node-link": json.dumps(nx.node_link_data(TRUTH, edges="links")),
    "adjacency data": json.dumps(nx.adjacency_data(TRUTH)),
    "Cytoscape": json.dumps(nx.cytoscape_data(TRUTH)),
    "neighbours": json.dumps(nx.to_dict_of_lists(TRUTH)),
    "neighbours with attributes": json.dumps(nx.to_dict_of_dicts(TRUTH)),
    "pairs": json.dumps(PAIRS.tolist()),
    "JSON edge index": json.dumps({"edge_index": PAIRS.T.tolist()}),
    "JSON Lines": FRAME.to_json(orient="records", lines=True),
    "JSON columns": FRAME.to_json(),
    "multiline": "\n".join(nx.generate_multiline_adjlist(TRUTH)),
    "multiline with commas": "\n".join(nx.generate_multiline_adjlist(TRUTH, ",")),
    "multiline without attributes": "\n".join(nx.generate_multiline_adjlist(TRUTH)).replace(" {}", ""),
    "edge index with titles": FRAME.T.to_csv(header=False),
    "R's table": '"V1" "V2"\n' + "".join(f'"{row}" {u} {v}\n' for row, (u, v) in enumerate(PAIRS, 1)),
    "edge index": saved(np.savetxt, PAIRS.T),
    "edge index from pandas": pd.DataFrame(PAIRS.T).to_csv(),
    "npy matrix": saved(np.save, MATRIX.toarray().astype(">f4")),
    "npy pairs": saved(np.save, PAIRS),
    "npz edge index": saved(np.savez_compressed, edge_index=PAIRS.T, x=np.ones((9, 2)), y=np.arange(9)),
    "npz in parts": saved(np.savez, **CSR, labels=np.arange(9)),
    **{form: saved(sparse.save_npz, MATRIX.asformat(form)) for form in ("csr", "csc", "coo")},
    "mat": saved(
        scipy_io.savemat, {"network": MATRIX, "group": np.eye(9), "note": "text"}, do_compression=True
    ),
    "mat, dense": saved(scipy_io.savemat, {"x": MATRIX.toarray()}),
    "SuiteSparse": saved(scipy_io.savemat, {"Problem": {"name": "x", "A": MATRIX.astype(bool), "id": 7}}),
}


@pytest.fixture
def file(tmp_path):
    def write(content):
        (path := tmp_path / "graph").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_graph(file, name):
    graph = nx.relabel_nodes(epa.read_graph(file(FILES[name])).to_networkx(), int)
    assert not graph.is_directed() and nx.utils.graphs_equal(graph, TRUTH)


def test_an_arc_goes_from_row_to_column(file):
    arcs = sparse.csr_array(np.triu(MATRIX.toarray()))
    for content in (
        saved(sparse.save_npz, arcs),
        saved(scipy_io.savemat, {"A": arcs}),
        saved(scipy_io.savemat, {"A": arcs.toarray()}),
    ):
        graph = epa.read_graph(file(content))
        assert graph.directed and sorted(graph.edges.tolist()) == sorted(PAIRS.tolist())


def test_d3_names_a_node_by_its_place(file):
    document = {
        "nodes": [{"name": "Ann"}, {"name": "Bo"}, {"name": "Cy"}],
        "links": [{"source": 2, "target": 0}],
    }
    graph = epa.read_graph(file(json.dumps(document)))
    assert (graph.names, graph.edges.tolist()) == (("Ann", "Bo", "Cy"), [[2, 0]])


@pytest.mark.parametrize("content", ["0,1\na,b\nb,c\n", "0,1,2\n5,6,0.5\n6,7,1.5\n", "a 1\nb\nb 1\nc\n"])
def test_neither_a_header_of_pandas_nor_a_count_is_an_edge(file, content):
    graph = epa.read_graph(file(content))
    assert (graph.n_nodes, graph.n_edges) == (3, 2)


@pytest.mark.parametrize(
    "labels", [np.eye(9)[:, :3], 2 * np.eye(9)[:3] - 1, sparse.csc_array(np.eye(9)[:, :3])]
)
def test_one_file_gives_the_graph_and_the_labels(file, labels):
    path = file(saved(scipy_io.savemat, {"network": MATRIX, "group": labels}))
    measured = epa.measure_pattern(path, graph=path)
    assert (measured.n, measured.counts.tolist()) == (9, np.eye(3).tolist())


def test_a_vector_gives_each_node_one_class(file):
    path = file(saved(np.savez, edges=PAIRS, y=[0, 2, 2, -1, 2, 0, 0, 0, 5]))
    assert epa.measure_pattern(path, graph=path).summary()["holders"] == {"0": 4, "2": 3, "5": 1}


HUGE = saved(np.save, np.zeros((2, 2))).replace(b"(2, 2), }" + b" " * 12, b"(9999999, 9999999), }")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 1 2\n1 0 2 1\n", "format='edge-index'"),
        ("0,1\n5,6\n6,7\n", "header=True"),
        ("First Name,Last Name\nAnn,Lee\nLee,Ray\n", "do not look like the two ends"),
        ("title,city,boss\nAnn,Avon,x\nBo,Avon,y\nCy,Brill,z\n", "may be a header"),
        ("pupil,room,pal,grade\na,r,b,1\nb,r,c,2\na,s,c,1\n", r"columns=\[1, 3\]"),
        ("a 2\nb {}\n", "line 1: 'a 2' does not fit a multiline"),
        ('{"a": 1}', "no list of neighbours"),
        ('[{"source": 1}]', "edge 1 is"),
        (tarred(), "is a tar archive"),
        (pickle.dumps(TRUTH), "is a pickle"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "MATLAB 7.3"),
        (saved(np.savez, graph=np.array([{}])), "pickled objects, which are never loaded"),
        (saved(np.savez, one=np.eye(3), two=np.eye(3)), "sheet='one'  3 × 3"),
        (saved(np.savez, **{**CSR, "adj_shape": (10**9, 10**9)}), "past the limit"),
        (saved(np.savez, **{**CSR, "adj_indices": MATRIX.indices + 5}), "is damaged"),
        (HUGE, "is damaged"),
        (FILES["mat"][:200], "is damaged"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_other_files_are_refused_by_name(file, content, message):
    with pytest.raises(epa.InputError, match=f"(?s){message}"):
        epa.read_graph(file(content))


def lines(template):
    return "".join(
        template.format(u=u, v=v, row=row, time=900 + row) + "\n" for row, (u, v) in enumerate(PAIRS)
    )


NO_EDGE_LISTS = {
    "a relation between the ends": (lines("n{u} knows n{v}"), r"columns=\[1, 3\]"),
    "a time before the ends": (lines("{time} {u} {v}"), r"columns=\[2, 3\]"),
    "row numbers before the ends": (lines("{row},{u},{v}"), r"columns=\[2, 3\]"),
    "tuples": (lines("({u}, {v})"), "as Python prints a list"),
    "neighbours in a cell": ("".join(f'{u},"{list(TRUTH[u])}"\n' for u in TRUTH), "lists several nodes"),
    "an edge index with weights": (saved(np.savetxt, np.r_[PAIRS.T, np.ones((1, 14))]), "like an edge index"),
    "labels": (saved(np.savetxt, np.eye(12, 4)), "table of 0 and 1"),
    "0,1 above shuffled edges": ("0,1\n7,8\n" + lines("{u},{v}"), "pandas writes that one"),
    "people under an unknown header": ("Nom,Ville\n" + lines("p{row},Lyon"), "may be a header"),
    "Gephi's nodes": ("Id,Label\n1,Ann\n2,Bo\n", "table of nodes"),
    "METIS": ("9 14\n" + "".join(" ".join(str(v + 1) for v in TRUTH[u]) + "\n" for u in TRUTH), "is METIS"),
    "gSpan": ("t # 0\nv 0 1\nv 1 1\ne 0 1 1\n", "is gSpan"),
    "Cypher": (lines("CREATE (n{u})-[:KNOWS]->(n{v})"), "is Cypher"),
    "vCard": ("BEGIN:VCARD\nN:Lee;Ann\nEND:VCARD\n", "is vCard"),
}


@pytest.mark.parametrize("name", NO_EDGE_LISTS)
def test_two_columns_that_are_no_edges_are_refused(file, name):
    content, message = NO_EDGE_LISTS[name]
    with pytest.raises(epa.InputError, match=message):
        epa.read_graph(file(content))


def test_a_graph_alone_gives_no_labels(file):
    with pytest.raises(epa.InputError, match="a graph and no labels"):
        epa.measure_pattern(file(saved(scipy_io.savemat, {"network": MATRIX})))


ARCS = [{"source": "a", "target": "b"}, {"source": "c", "target": "b"}]
KEYS = [{"key": name} for name in "abc"]


@pytest.mark.parametrize(
    ("document", "arcs"),
    [
        (nx.cytoscape_data(nx.DiGraph(["ab", "cb"])), "ab cb"),
        ({"graph": {"nodes": {name: {} for name in "abc"}, "edges": ARCS}}, "ab cb"),
        ({"graphs": [{"edges": [ARCS[0], {**ARCS[1], "directed": False}]}]}, "ab bc cb"),
        ({"graph": {"directed": False, "edges": ARCS}}, None),
        ({"options": {"type": "directed"}, "nodes": KEYS, "edges": ARCS}, "ab cb"),
        ({"options": {"type": "undirected"}, "nodes": KEYS, "edges": ARCS}, None),
        ({"options": {"type": "mixed"}, "edges": [{**ARCS[0], "undirected": True}, ARCS[1]]}, "ab ba cb"),
        ({"options": {"physics": False}, "edges": ARCS}, None),
    ],
)
def test_json_is_directed_where_the_file_or_its_format_says_so(file, document, arcs):
    graph = epa.read_graph(file(json.dumps(document))).to_networkx()
    assert graph.is_directed() == bool(arcs)
    assert nx.utils.edges_equal(graph.edges, map(tuple, (arcs or "ab cb").split()))
