import bz2
import gzip
import io
import logging
import lzma
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

import epa
from epa.io.graphs.files import write_edges
from epa.io.tables import arrow_text, text

LETTERS = {"ab", "bc", "ac", "cd"}
DIGITS = {"12", "23", "13", "34"}


@pytest.fixture
def read(tmp_path, caplog):
    caplog.set_level(logging.INFO, "epa")

    def run(content, name="graph.txt", **options):
        (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return epa.read_graph(path, **options)

    return run


@pytest.fixture(params=["python", "arrow"])
def either_splitter(request, monkeypatch):
    monkeypatch.setattr(arrow_text, "_ARROW_BYTES", 0 if request.param == "arrow" else 10**9)


def links(graph, join="".join):
    pairs = ([graph.names[u], graph.names[v]] for u, v in graph.edges)
    return {join(pair if graph.directed else sorted(pair)) for pair in pairs}


EDGE_LISTS = {
    "plain": "a b\nb c\na c\nc d",
    "tabs and spaces": "a\tb\n  b   c \na c\t\n\n \nc d\n",
    "csv": "a,b\nb,c\na,c\nc,d\n",
    "header": "Source,Target\na,b\nb,c\na,c\nc,d\n",
    "old mac": "from;to\ra;b\rb;c\ra;c\rc;d",
    "pipes": "src|dst\r\na|b\r\nb|c\r\na|c\r\nc|d\r\n",
    "ends anywhere": "Id,Weight,Target,Source\n1,2,b,a\n2,1,c,b\n3,1,c,a\n4,1,d,c\n",
    "ends with ids": "when,from_user_id,to_user_id\nx,a,b\nx,b,c\ny,a,c\ny,c,d\n",
    "numbered ends": "edge,user1,user2\nw,a,b\nx,b,c\ny,a,c\nz,c,d\n",
    "own names over weights": "hero,villain,times\na,b,1\nb,c,2\na,c,1\nc,d,5\n",
    "pandas index": ",source,target\n0,a,b\n1,b,c\n2,a,c\n3,c,d\n",
    "pandas without names": ",0,1\n0,a,b\n1,b,c\n2,a,c\n3,c,d\n",
    "pandas without header": "0,a,b\n1,b,c\n2,a,c\n3,c,d\n",
    "pandas twice": "Unnamed: 0,u,v\n0,a,b\n1,b,c\n2,a,c\n3,c,d\n",
    "R csv": '"","V1","V2"\n"1","a","b"\n"2","b","c"\n"3","a","c"\n"4","c","d"\n',
    "R table": '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "a" "c"\n"4" "c" "d"\n',
    "sep line": "sep=;\nsource;target\na;b\nb;c\na;c\nc;d\n",
    "trailing separators": "source,target,\na,b,\nb,c,\na,c,\nc,d,\n,,\n",
    "spaces after commas": 'source, target\na, "b"\nb, c\n"a" , c\nc, d\n',
    "title": "My friends, 2024\n\nsource,target\na,b\nb,c\n,\na,c\nc,d\n",
    "units and total": "source,target,w\n,,kg\na,b,1\nb,c,1\na,c,1\nc,d,1\nTotal,,4\n",
    "comments": "# made, by me\n%also\na b\n#x y\nb c # why\na c\n// note\nc d\n# end",
    "commented header": "# weight,source,target\n1,a,b\n1,b,c\n2,a,c\n1,c,d\n",
    "weights": "a b 0.5\nb c 2\na c\nc d 1e-3\n",
    "decimal commas": "a;b;0,5\nb;c;2,5\na;c;1\nc;d;3\n",
    "networkx data": "a b {'weight': 1, 'c': 'x'}\nb c {}\na c {}\nc d {'w': 2}\n",
    "arrows": "a -- b\nb -- c\na -- c\nc -- d\n",
    "two files joined": "source,target\na,b\nb,c\nsource,target\na,c\nc,d\n",
    "margin": ",,\n,source,target\n,a,b\n,b,c\n,a,c\n,c,d\n",
    "code fence": "```csv\na,b\nb,c\na,c\nc,d\n```\n",
    "lists": "a b c\nb c\nc d\nd\n",
    "lists both ways": "a,b,c\nb,a,c\nc,a,b,d\nd,c\n",
    "lists with colons": "a: b, c\nb: c\nc: d\nd:\n",
    "matrix": ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nd,0,0,1,0\nc,1,1,0,1\n",
    "matrix with a header": "a b c d\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
}
NUMBERED_LISTS = {
    "own header": "Hero Villain\n1 2\n2 3\n1 3\n3 4\n",
    "title in words": "My small test graph\n1 2\n2 3\n1 3\n3 4\n",
    "node count": "4\n1 2\n2 3\n1 3\n3 4\n",
    "konect with tabs": "% sym positive\n1 2\t1\t99\n2 3\t1\t99\n1 3\t5\t99\n3 4\t1\t99\n",
    "weights like nodes": "1 2 1\n2 3 1\n1 3 2\n3 4 1\n",
    "floats in one column": "source,target\n1,2.0\n2,3.0\n1,3.0\n3,4.0\n",
    "numpy": "".join(f"{int(u):.18e} {int(v):.18e}\n" for u, v in DIGITS),
    "matrix market": "%%MatrixMarket matrix coordinate real symmetric\n"
    "%\n4 4 5\n2 1 1\n3 2 .5\n3 1 2\n4 3 1\n4 1 0",
    "one percent sign": "%MatrixMarket matrix coordinate pattern symmetric \n4 4 4\n2 1\n3 2\n3 1\n4 3\n",
    "a zero byte": "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 2\n3 1\n4 3 \0",
    "pajek edges": "% note\n*Network x\n*Vertices 4\n*Arcs\n*Edges\n1 2 1 c Blue\n2 3\n\n1 3\n3 4\n",
    "pajek lists": "*vertices 4\n*edgeslist\n1 2 3\n2 3\n3 4\n4\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
    "pajek matrix": "*Vertices 4\n*Matrix\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
}


@pytest.mark.parametrize("quirk", [*EDGE_LISTS, *NUMBERED_LISTS])
def test_each_way_of_saving_gives_the_same_graph(read, quirk, either_splitter):
    graph = read({**EDGE_LISTS, **NUMBERED_LISTS}[quirk])
    assert (links(graph), graph.n_nodes, graph.directed) == (
        LETTERS if quirk in EDGE_LISTS else DIGITS,
        4,
        False,
    )


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", "about")
        archive.writestr("data/edges.txt", data)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compression_is_known_by_content_and_limited(read, pack, monkeypatch, tmp_path):
    data = pack(EDGE_LISTS["plain"].encode())
    assert links(read(data)) == LETTERS
    with pytest.raises(epa.InputError, match="cannot unpack"):
        read(data[:-9])
    monkeypatch.setattr(text, "_TRUSTED_BYTES", 5)
    assert links(read(data)) == LETTERS
    (tmp_path / "large").write_bytes(pack(b"1 2\n" * 10_000))
    with pytest.raises(epa.InputError, match="more than the limit"):
        text.read_bytes(tmp_path / "large", limit=1000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert read("source,target\nZoë,Œil\n".encode(encoding)).names == ("Zoë", "Œil")


def test_utf_16_is_known_by_its_byte_order_mark_or_else_named(read):
    assert read("\ufeffZoë,Œil\n".encode("utf-16-be")).names == ("Zoë", "Œil")
    with pytest.raises(epa.InputError, match="give `encoding`"):
        read(data := "Zoë,Œil\n".encode("utf-16-le"))
    assert read(data, encoding="utf-16-le").names == ("Zoë", "Œil")


def test_another_encoding_is_flagged_and_can_be_named(read, caplog):
    read(data := "Иван,Олег\n".encode("cp1251"))
    assert "Windows-1252" in caplog.text
    assert read(data, encoding="cp1251").names == ("Иван", "Олег")


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ('"Ann Lee" "Bo, Jr"\n"Bo, Jr" Cy\n', {"Ann Lee/Bo, Jr", "Bo, Jr/Cy"}),
        ("Ann Lee\tBo, Jr\nBo, Jr\tCy\n", {"Ann Lee/Bo, Jr", "Bo, Jr/Cy"}),
        ("007,7\nNA,7\n7,7.0\n", {"007/7", "7/NA", "7/7.0"}),
        ("#a,#b\n#b,C#\n", {"#a/#b", "#b/C#"}),
        ("# tags\n#a #b\n#b #c\n", {"#a/#b", "#b/#c"}),
        ("node1 node2\nnode2 node3\n", {"node1/node2", "node2/node3"}),
        ("node1 node2\nnode3 node4\n", {"node1/node2", "node3/node4"}),
        ("a start\nstart end\nend b\n", {"a/start", "end/start", "b/end"}),
        ("0 1\n1 2\n2 0\n", {"0/1", "1/2", "0/2"}),
        ("0 1 1\n1 0 0\n1 0 0\n", {"0/1", "0/2"}),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", {"L1/R1", "L1/R2", "L2/R1"}),
        ("source,target\nsource,target2\ntarget2,x\n", {"source/target2", "target2/x"}),
    ],
)
def test_names_are_kept(read, content, wanted, either_splitter):
    assert links(read(content), "/".join) == wanted


GRAPHML = '<graphml><graph edgedefault="{}"><node id="1"/><node id="2"/><node id="3"/>{}</graph></graphml>'
DECLARATIONS = [
    ("# Directed graph: x.txt\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n3\t2\n", {"12", "21", "32"}),
    ("% asym unweighted\n1 2\n3 2\n", {"12", "32"}),
    ("Source,Target,Type\n1,2,Undirected\n3,2,Directed\n", {"12", "21", "32"}),
    ("*Vertices 3\n*Arcslist\n3 2\n*Edges\n1 2\n", {"12", "21", "32"}),
    ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n3 2\n", {"12", "32"}),
    (
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] "
        "edge [ source 3 target 2 ] edge [ source 3 target 2 ] directed 1 ]",
        {"12", "32"},
    ),
    (
        GRAPHML.format(
            "undirected", '<edge source="1" target="2"/><edge source="3" target="2" directed="true"/>'
        ),
        {"12", "21", "32"},
    ),
    (
        '<gexf><graph defaultedgetype="directed"><edges><edge source="1" target="2" type="mutual"/>'
        '<edge source="3" target="2"/></edges></graph></gexf>',
        {"12", "21", "32"},
    ),
]


@pytest.mark.parametrize(("content", "arcs"), DECLARATIONS)
def test_a_declared_direction_is_followed_unless_overridden(read, content, arcs):
    graph = read(content)
    assert graph.directed and links(graph) == arcs
    assert links(read(content, directed=False)) == {"12", "23"}


def test_directed_overrides_an_undirected_file(read):
    assert links(read("# Undirected graph\n2 1\n2 3\n", directed=True)) == {"21", "23"}
    symmetric = "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n"
    assert links(read(symmetric, directed=True)) == {"12", "21"}


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n3 3\n",
        "source,target\n1,2\n3,\n",
        "% sym unweighted\n% 1 3 3\n1 2\n",
        "# Nodes: 3 Edges: 1\n1 2\n",
        "*Vertices 3\n*Edges\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 graphics [ id 9 ] ] edge [ source 1 target 2 ] ]",
        GRAPHML.format("undirected", '<edge source="1" target="2"/>'),
    ],
)
def test_isolated_nodes_are_kept(read, content):
    graph = read(content)
    assert (graph.names, links(graph)) == (("1", "2", "3"), {"12"})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, nx.write_adjlist]
)
def test_files_that_networkx_writes(tmp_path, write, kind):
    truth = kind(nx.gnm_random_graph(30, 35, seed=1, directed=True))
    truth = nx.relabel_nodes(truth, "n{}".format if write is nx.write_adjlist else "Zoë <{}> & co".format)
    write(truth, path := tmp_path / "graph")
    graph = epa.read_graph(path, directed=truth.is_directed() if write is nx.write_adjlist else None)
    assert nx.utils.graphs_equal(graph.to_networkx(), truth)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("store", [np.asarray, sparse.coo_array])
def test_files_that_scipy_writes(tmp_path, store, symmetric):
    matrix = (np.random.default_rng(1).random((9, 9)) < 0.2) * (1 - np.eye(9))
    matrix = matrix + matrix.T if symmetric else matrix
    scipy_io.mmwrite(path := tmp_path / "graph.mtx", store(matrix))
    graph = epa.read_graph(path)
    assert graph.directed != symmetric and graph.dropped_duplicates == 0
    assert (nx.to_numpy_array(graph.to_networkx()) == (matrix > 0)).all()


def test_edge_lists_in_xlsx_and_parquet(tmp_path):
    frame = pd.DataFrame({"target": [2, 3, 3, 4], "source": [1.0, 2.0, 1.0, 3.0]})
    frame.to_excel(tmp_path / "graph.xlsx")
    frame.to_parquet(tmp_path / "graph.parquet")
    assert links(epa.read_graph(tmp_path / "graph.xlsx")) == DIGITS
    assert links(epa.read_graph(tmp_path / "graph.parquet")) == DIGITS


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("a b\nb a\na a\nb c\n", "dropped 1 self-loop and 1 duplicate edge"),
        ("source,target,weight,time\na,b,1,5\n", "left unused: 'weight', 'time'"),
        ("1 2 1 900\n1 3 -1 901\n2 3 0 902\n", "line 2: column 3 is zero or negative (2 of 3)"),
        ("source,target,rating\na,b,0.5\nb,c,0.0\n", "line 3: column 'rating' is zero or negative"),
        ("a b {'weight': -2}\n", "'weight' is zero or negative"),
        ("*Vertices 2\n*Edges\n1 2 -1\n", "'weight' is zero or negative"),
        (",a,b\na,0,-3\nb,-3,0\n", "'weight' is zero or negative"),
        ('[["a", "b", 0.5]]', "left unused: 'weight'"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 7\n", "left unused: 'weight'"),
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n", "if each line is a node and its neighbours"),
        ("4 3\n1 2\n2 3\n3 4\n", "if it gives the numbers of nodes and edges"),
        ("3 4\n1 2\n2 3\n1 3\n3 1\n", "as the numbers of nodes and edges"),
        ("# Nodes: 2 Edges: 5\n1 2\n", "declares 5 edges and lists 1"),
        ("1 2\n2 3\n3 4\n4 5\n5 NA\n", "all nodes are numbers except 'NA'"),
        ("a,b\nb,c\nb\n", "line 3 names only one node"),
        ('*Vertices 2\n1 "x"\n2 "x"\n*Edges\n1 2\n', "named by their ids"),
    ],
)
def test_what_is_dropped_or_in_doubt_is_said(read, caplog, content, said, either_splitter):
    read(content)
    assert said in caplog.text


def test_options_settle_what_is_in_doubt(read):
    assert links(read("x,y\na,b\n", header=True)) == {"ab"}
    assert links(read("source,target\na,b\n", header=False)) == {"ab", "sourcetarget"}
    assert links(read("p,q,r\na,b,c\n", columns=["r", "p"], directed=True)) == {"ca"}
    assert links(read("a,b,c\n", columns=[2, 3])) == {"bc"}
    assert (
        links(read("a b c\n", format="adjacency-list")) == links(read("a b c\n", "g.adjlist")) == {"ab", "ac"}
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("source,target\n", "no nodes or edges"),
        ("# nothing\n", "no nodes or edges"),
        ("a\nb\nc\n", "one name on each line"),
        (bytes(range(256)), "not text"),
        ('a,b\n"b,c\nc,d\n', "line 2: a quote"),
        ('a,b\n"b,c\nc,d\n"d,e\n', "line 2: a quote"),
        ("source,target\nLee, Ann,Bo\nBo,Cy\n", "line 2 has 3 cells"),
        ("Ann Lee Bo Li\nAnn Lee Cy\nCy Di\n", "line 1 has 4 words"),
        ('{"nodes": []}', "is JSON without a list of edges"),
        ("digraph G {\na -> b\n}", "is Graphviz"),
        ("*Vertices 2\n*Edges\n1 2\n1 3\n", "line 4: an edge ends at '3'"),
        ("*Vertices 99999999999\n", "past the limit"),
        ("# Nodes: 5 Edges: 99999999999\n1 2\n", "past the limit"),
        ("%%MatrixMarket matrix coordinate real general\n99999999 99999999 1\n1 2 1\n", "past the limit"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n", "Truncated file"),
        ("%%MatrixMarket matrix coordinate real general\n3 2 1\n1 2 1\n", "square"),
        ("graph [ node [ id 1 ]", "not readable GML.*EOF"),
        ("graph [\nedge [ source 1 ] ]", "edge #0 has no .target"),
        ("<graphml><graph>\n<node id='1'>", "line 2: no element found"),
        (GRAPHML.format("directed", "<hyperedge/>"), "hyperedge"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML.format("directed", '<node id="&a;"/>'), "never expanded"),
    ],
)
def test_bad_files_are_refused_by_name(read, content, message, either_splitter):
    with pytest.raises(epa.InputError, match=rf"graph\.txt.*{message}"):
        read(content)


ODD_NAMES = [
    "007",
    "7",
    "NA",
    "C#",
    "#x",
    "% y",
    "=SUM(A1)",
    "'=x",
    "-1",
    "<script>",
    'a "b"',
    "a,b",
    "a\nb",
    "x {}",
]


@given(st.permutations(ODD_NAMES), st.sampled_from(["edges.csv", "edges.csv.gz"]))
def test_written_edges_come_back(tmp_path_factory, names, file):
    graph = epa.Graph([(i, i + 1) for i in range(len(names) - 2)], names)
    write_edges(path := tmp_path_factory.getbasetemp() / file, graph)
    back = epa.read_graph(path)
    assert back.names == graph.names and (back.edges == graph.edges).all()


def test_nodes_that_look_alike_stay_apart_with_a_warning(tmp_path, caplog):
    (tmp_path / "graph.csv").write_text("source,target\nAnn,Di\nBo,DI\nBo.,Ann\n")
    assert epa.read_graph(tmp_path / "graph.csv").n_nodes == 5
    assert "'Di' and 'DI', 'Bo' and 'Bo.'" in caplog.text


@pytest.mark.parametrize("format", ["graphml", "pajek", "gml"])
def test_names_survive_the_files_that_igraph_writes(tmp_path, format):
    import igraph

    names = ["Ann Lee", 'Bo "B" Ray', "R&D <lab>", "Zoë", "back\\slash", "C:\\new\\"]
    graph = igraph.Graph.Ring(len(names))
    graph.vs["name"] = graph.vs["id"] = names
    if format == "gml":
        del graph.vs["id"]
    graph.write(str(tmp_path / "graph"), format)
    assert epa.read_graph(tmp_path / "graph").names == tuple(names)


def test_gexf_labels_name_the_nodes_if_they_differ(read):
    gexf = '<gexf><graph><nodes><node id="0" label="Ann"/><node id="1" label="{}"/></nodes></graph></gexf>'
    assert read(gexf.format("Bo")).names == ("Ann", "Bo")
    assert read(gexf.format("Ann")).names == ("0", "1")
