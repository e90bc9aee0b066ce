"""Files that can be read in two ways: the reader asks, and the option that it offers settles the doubt."""

import logging

import numpy as np
import pytest

import epa

LOG = "date,login,skill\n2024-01-01,ann,R\n2024-01-01,bo,R\n2024-01-02,ann,Go\n"
CODES = "id,status,gender\n1,2,3\n2,3,3\n3,4,2\n"
QUESTIONS = "id,owns,media_a,media_b,votes\n1,Yes,Books,,No\n2,No,Books,Radio,Yes\n3,No,,Radio,No\n"
BOTH_WAYS = "".join(f"{u},{u + 1}\n{u + 1},{u}\n" for u in range(1, 7))


@pytest.fixture
def file(tmp_path, caplog):
    caplog.set_level(logging.INFO, "epa")

    def write(content):
        (path := tmp_path / "file.txt").write_text(content, encoding="utf-8")
        return path

    return write


def offer(options):
    name, value = list(options.items())[-1]
    return f"{name}={value!r}"


@pytest.mark.parametrize(
    ("content", "given", "answer", "people", "holders"),
    [
        (LOG, {}, {"person": "login"}, 2, {"R": 2, "Go": 1}),
        (LOG, {}, {"person": ""}, 3, {"R": 2, "Go": 1}),
        ("id,age\n1,34\n2,51\n3,34\n", {}, {"columns": "age"}, 3, {"34": 2, "51": 1}),
        ("id;height\n1;172 cm\n2;180 cm\n", {}, {"columns": "height"}, 2, {"172 cm": 1, "180 cm": 1}),
        ("id,born\n1,1990-01-02\n2,1990-01-02\n", {}, {"columns": "born"}, 2, {"1990-01-02": 2}),
        ("id,words,label\n1,3;5;8,a\n2,9,b\n3,7,a\n", {}, {"columns": "label"}, 3, {"a": 2, "b": 1}),
        (QUESTIONS, {}, {"columns": "media_*"}, 3, {"Books": 2, "Radio": 2}),
        (CODES, {"columns": [2, 3]}, {"form": "list"}, 3, {"2": 2, "3": 2, "4": 1}),
        ('skills\nR\nC\n"Law, tax"\n', {}, {"separator": ""}, 3, {"R": 1, "C": 1, "Law, tax": 1}),
        ('id,skills\n1,"Law (tax, R"\n2,R\n', {}, {"separator": ","}, 2, {"R": 2, "Law (tax": 1}),
        ("Ann,R;C;Go\nBo,Go;R;C\nCy,C;Go;R\n", {}, {"separator": ";"}, 3, {"R": 3, "C": 3, "Go": 3}),
    ],
)
def test_people(file, content, given, answer, people, holders):
    with pytest.raises(epa.InputError) as asked:
        epa.measure_pattern(file(content), **given)
    assert offer(answer) in str(asked.value)
    measured = epa.measure_pattern(file(content), **given, **answer)
    assert (measured.n, measured.summary()["holders"]) == (people, holders)


@pytest.mark.parametrize(
    ("content", "answer", "nodes", "edges"),
    [
        ("mentor,mentee\nAnn,Bo\nBo,Cy\n", {"header": True}, 3, 2),
        ("mentor,mentee\nAnn,Bo\nBo,Cy\n", {"header": False}, 5, 3),
        ("1 2 5\n2 3 4\n3 4 1\n4 5 2 7\n", {"format": "edges"}, 5, 4),
        ("1 2 3\n2 1 3\n3 1 2\n", {"format": "adjacency-list"}, 3, 3),
        ('0,"[1, 2]"\n1,[0]\n2,[0]\n', {"format": "adjacency-list"}, 3, 2),
        ("Ann Lee\nBo Park\nAnn Park\n", {"columns": [1, 2]}, 4, 3),
        ("0,5,6,7,8,9\n1,6,7,8,9,5\n", {"header": True}, 5, 5),
        ("1 5 6 7 8 9\n2 6 7 8 9 5\n", {"header": False}, 7, 6),
        ("0,1\n" + BOTH_WAYS, {"header": True}, 7, 6),
    ],
)
def test_graphs(file, content, answer, nodes, edges):
    with pytest.raises(epa.InputError) as asked:
        epa.read_graph(file(content))
    assert all(offer({name: value}) in str(asked.value) for name, value in answer.items())
    graph = epa.read_graph(file(content), **answer)
    assert (graph.n_nodes, graph.n_edges) == (nodes, edges)


@pytest.mark.parametrize(
    ("content", "people", "holders"),
    [
        ("Timestamp,Which?\n1/2/24 9:00,R\n1/2/24 9:00,Go\n1/2/24 9:01,R\n", 3, {"R": 2, "Go": 1}),
        ("node,class\n1,7\n2,9\n3,7\n", 3, {"7": 2, "9": 1}),
        ("name,R,Go\nAnn,1,0\nBo,1,1\nSum,0,1\n", 3, {"R": 2, "Go": 2}),
        ("name,R,Go\nAnn,1,0\nBo,1,1\nSum,2,1\n", 2, {"R": 2, "Go": 1}),
        ("name,age,skills\nAnn,30,R;Go\nBo,40,R\nSum,50,\n", 3, {"R": 2, "Go": 1}),
        ("name,skill\nAnn,R\nAnn,Go\nTotal,R\n", 2, {"R": 2, "Go": 1}),
        ('id,skills\n1,"A [b, c], D (e (f), g)"\n2,"A [b, c]"\n', 2, {"A [b, c]": 2, "D (e (f), g)": 1}),
    ],
)
def test_people_whose_reading_is_plain(file, content, people, holders):
    measured = epa.measure_pattern(file(content))
    assert (measured.n, measured.summary()["holders"]) == (people, holders)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("name,skills,hobbies\nAnn,R;Go,Golf\nBo,R,Judo\n", "left unused: 'hobbies'"),
        ("user,skill,rating\nAnn,R,3\nAnn,Go,-1\nBo,R,2\n", "'rating' is no, zero or negative"),
        ("endorser,endorsee,skill,weight\nAnn,Bo,R,3\nBo,Ann,R,0\n", "'weight' is no, zero or negative"),
    ],
)
def test_what_is_left_unused_is_said(file, caplog, content, said):
    epa.measure_pattern(file(content))
    assert caplog.text.count(said) == 1


def test_many_unused_columns_draw_one_warning(file, caplog):
    flags = ",".join(f"f{column}" for column in range(40))
    rows = [f"{row},{','.join(mark * 40)}" for row, mark in (("Ann,R", "1"), ("Ann,Go", "0"), ("Bo,R", "1"))]
    epa.measure_pattern(file("\n".join([f"user,item,{flags}", *rows])), columns="item")
    assert [record.levelname for record in caplog.records].count("WARNING") == 1


def test_a_second_array_is_named(tmp_path, file, caplog):
    np.savez(
        path := tmp_path / "x.npz", adj=1 - np.eye(4), knn=1 - np.eye(4), labels=np.eye(4, 3), x=np.eye(4, 3)
    )
    epa.measure_pattern(path, graph=path)
    assert "left unused: 'knn'" in caplog.text and "left unused: 'x'" in caplog.text


def test_gml_may_have_the_numbers_that_igraph_writes(file):
    text = 'graph [ node [ id 0 name "a NaN b" age NaN pay -Inf ] node [ id "b" w 1e-05 ] ]'
    assert epa.read_graph(file(text)).names == ("a NaN b", "b")
