import logging

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from truth import naive_pattern

import epa
from epa.io.tables import arrow_text

# Ann: Python, SQL, HTML/CSS. Bo: Python. Cy: nothing. Di: SQL, Python.
SKILLS = ("Python", "SQL", "HTML/CSS")
HELD = [[1, 1, 1], [1, 0, 0], [0, 0, 0], [1, 1, 0]]
LONG = "Ann,Python\nAnn,SQL\nAnn,HTML/CSS\nBo,Python\nCy,\nDi,SQL\nDi,Python\n"
LISTS = "Ann,Python;SQL;HTML/CSS\nBo,Python\nCy,\nDi,SQL;Python\n"
WIDE = "Ann,1,1,1\nBo,1,0,0\nCy,0,0,0\nDi,1,1,0\n"
CELLS = ["Python;SQL;HTML/CSS", "Python", "", "SQL;Python"]


def each_row(template, text):
    return "".join(
        template.format(*line.split(","), row=row) + "\n" for row, line in enumerate(text.splitlines())
    )


FORMS = {
    "long": {
        "plain": "node,skill\n" + LONG,
        "no header": LONG,
        "own names": "Wer,Was\n" + LONG,
        "units": "node,skill\n-,\n" + LONG,
        "reversed": "Skill\tUser\n" + each_row("{1}\t{0}", LONG),
        "spaces": each_row("{0} {1}", "node,skill\n" + LONG),
        "repeated rows": "node,skill\n" + LONG + "Ann, Python \nnode,skill\n",
        "extra columns": "id,user_id,skill_id,skill_name,skill_level\n"
        + each_row("{row},{0},7,{1},high", LONG),
        "pandas index": ",who,what\n" + each_row("{row},{0},{1}", LONG),
        "melted": "node,skill,value\n" + each_row("{0},Python,{1}\n{0},SQL,{2}\n{0},HTML/CSS,{3}", WIDE),
        "NA from a join": "node,skill\n" + LONG.replace("Cy,", "Cy,NA"),
        "title and total": "Report,\n,\n# note\nnode;skill\n".replace(",", ";")
        + LONG.replace(",", ";")
        + "Total;6\n",
    },
    "triples": {
        "plain": "endorser,endorsee,skill\n"
        + each_row("Cy,{0},{1}", LONG.replace("Cy,\n", ""))
        + "Bo,Ann,SQL\n",
        "any order": "skill,to,from,year\n" + each_row("{1},{0},Cy,2020", LONG.replace("Cy,\n", "")),
        "no header": "Cy,Ann,Python\nBo,Ann,SQL\nBo,Ann,HTML/CSS\nAnn,Bo,Python\n"
        "Bo,Bo,SQL\nAnn,Di,SQL\nBo,Di,Python\n",
    },
    "wide": {
        "plain": "name,Python,SQL,HTML/CSS\n" + WIDE,
        "no names": "Python,SQL,HTML/CSS\n" + each_row("{1},{2},{3}", WIDE),
        "own name": "Wer,Python,SQL,HTML/CSS\n" + WIDE,
        "yes and no": "id;Python;SQL;HTML/CSS\n"
        + WIDE.replace("1", "Yes").replace("0", "no").replace(",", ";"),
        "crosses": "name,Python,SQL,HTML/CSS\n" + WIDE.replace("1", "x").replace("0", ""),
        "crosses only": "Python,SQL,HTML/CSS\nx,x,x\nx,,\n,,\nX,x,\n\n",
        "floats and NA": ",Python,SQL,HTML/CSS\n"
        + each_row("{row},{1}.0,{2}.0,{3}", WIDE.replace("0\n", "NA\n")),
        "other columns": "id,age,Python,SQL,HTML/CSS,Remarks\n"
        + each_row("{row},3{row},{1},{2},{3},checked", WIDE),
        "two header rows": "Who,What,,\nname,Python,SQL,HTML/CSS\n,-,-,-\n" + WIDE + "Total,3,2,1\n",
        "options": "Q1 - Python,Q1 - SQL,Q1 - HTML/CSS,id\n"
        "Python,SQL,HTML/CSS,1\nPython,,,2\n,,,3\nPython,SQL,,4\n",
    },
    "list": {
        "plain": "id,skills\n" + LISTS,
        "no header": LISTS,
        "NA": "Respondent,LanguageWorkedWith\r\n" + LISTS.replace("Cy,", "Cy,NA"),
        "semicolons twice": "name;skills\n" + each_row('{0};"{1}"', LISTS),
        "commas": "Time,Land,Which do you use?\n" + each_row('1/{row},UK,"{1}"', LISTS).replace(";", ", "),
        "pipes": "id\tskills\n" + each_row("{0}\t{1}|", LISTS.replace(";", " | ")),
        "line breaks": "id,skills\n" + each_row('{0},"{1}"', LISTS).replace(";", "\n"),
        "one column": "skills\n" + "\n".join(CELLS) + "\n\n",
        "one column, no header": "\n".join(CELLS),
        "one column, commas": "Which, if any, do you use?\n" + "\n".join(CELLS).replace(";", ", "),
        "one column from pandas": 'Q7\nPython;SQL;HTML/CSS\nPython\nSQL;Python\n""\n',
        "literals": "id,skills\n"
        + "".join(f'{i},"{cell.split(";") if cell else []}"\n' for i, cell in enumerate(CELLS)),
        "numbered columns": "id,skill1,skill2,skill3\n1,Python,SQL,HTML/CSS\n2,Python\n3,,,\n4,SQL,Python,\n",
        "one yes/no question": "id,employed,Q2\n" + each_row("{0},yes,{1}", LISTS),
        "optional names": "name,age,skills\n"
        + each_row("{0},3{row},{1}", LISTS).replace("Cy", "").replace("Bo", ""),
        "shared names": "name,skills\n" + LISTS.replace("Bo", "Ann"),
    },
}


@pytest.fixture
def measure(tmp_path, caplog):
    caplog.set_level(logging.INFO, "epa")

    def run(content, **options):
        (path := tmp_path / "people.csv").write_bytes(content.encode())
        return epa.measure_pattern(path, **options)

    return run


def assert_is_the_truth(measured):
    assert (measured.skills, measured.n) == (SKILLS, 4)
    assert measured.counts.tolist() == (np.transpose(HELD) @ HELD).tolist()
    assert (measured.values == naive_pattern(HELD)).all()


@pytest.mark.parametrize("arrow_bytes", [0, 10**9])
@pytest.mark.parametrize(("form", "quirk"), [(form, quirk) for form in FORMS for quirk in FORMS[form]])
def test_each_way_of_saving_gives_the_same_pattern(measure, form, quirk, arrow_bytes, monkeypatch):
    monkeypatch.setattr(arrow_text, "_ARROW_BYTES", arrow_bytes)
    measured = measure(FORMS[form][quirk])
    assert measured.form == form
    assert_is_the_truth(measured)


FRAMES = {
    "wide": pd.DataFrame(HELD, columns=SKILLS),
    "booleans": pd.DataFrame(np.array(HELD, bool), columns=SKILLS, index=["Ann", "Bo", "Cy", "Di"]),
    "lists": pd.DataFrame({"id": range(4), "skills": [cell or None for cell in CELLS]}),
    "long": pd.DataFrame([line.split(",") for line in LONG.split()], columns=["node", "skill"]).astype(
        "category"
    ),
    "long by index": pd.DataFrame([line.split(",") for line in LONG.split()], columns=["u", "s"]).set_index(
        "u"
    ),
}


@pytest.mark.parametrize("name", FRAMES)
def test_frames_workbooks_and_parquet(tmp_path, name):
    FRAMES[name].to_excel(tmp_path / "people.xlsx", merge_cells=False)
    FRAMES[name].to_parquet(tmp_path / "people.parquet")
    for people in FRAMES[name], tmp_path / "people.xlsx", tmp_path / "people.parquet":
        assert_is_the_truth(epa.measure_pattern(people))


def test_cells_that_are_lists_and_a_series(tmp_path):
    frame = pd.DataFrame({"skills": [cell.split(";") if cell else None for cell in CELLS]})
    frame.to_parquet(tmp_path / "people.parquet")
    for people in frame, tmp_path / "people.parquet", pd.Series(CELLS):
        assert_is_the_truth(epa.measure_pattern(people))


@pytest.mark.parametrize(
    ("content", "options", "holders"),
    [
        ("id,skills\n1,Other(s):;C#\n2,007;C#\n", {}, {"C#": 2, "007": 1, "Other(s):": 1}),
        ('id,skills\n1,"Cloud (AWS, GCP), R"\n2,R\n', {}, {"R": 2, "Cloud (AWS, GCP)": 1}),
        ('id,skills\n1,"Food, Drink;R"\n2,"R;Go"\n', {}, {"R": 2, "Food, Drink": 1, "Go": 1}),
        ('node,skill\n1,"Food, Drink"\n1,R\n2,R\n', {}, {"R": 2, "Food, Drink": 1}),
        ("id,skills\n1,NA;R\n2,NA\n", {}, {"NA": 2, "R": 1}),
        ("node,skill\n1,NA\n1,R\n2,NA\n", {}, {"NA": 2, "R": 1}),
        ("id,skills\n1,NA\n2,R\n", {"missing": ""}, {"NA": 1, "R": 1}),
        ("id,skills\n1,nix\n2,R\n", {"missing": "nix"}, {"R": 1}),
        ("node,skill\n1,'=SUM(A1)\n2,<script>\n", {}, {"<script>": 1, "=SUM(A1)": 1}),
        ("person,skills\n1,'=x\n2,R;'=x\n", {}, {"'=x": 2, "R": 1}),
        ("1,5\n1,6\n2,5\n", {}, {"5": 2, "6": 1}),
        ("1,0\n1,1\n0,0\n", {"form": "wide"}, {"s0": 2, "s1": 1}),
        ("1,0,1\n1,1,0\n1,0,0\n", {}, {"s0": 3, "s1": 1, "s2": 1}),
        ("id,Android,Language,Go\n1,1,0,0\n2,1,1,0\n", {}, {"Android": 2, "Language": 1, "Go": 0}),
        ("id,skills\n1,a/b\n2,b+c\n", {"separator": ["/", "+"]}, {"b": 2, "a": 1, "c": 1}),
        ('id,skills\n1,"a, b"\n2,a\n', {"separator": ""}, {"a": 1, "a, b": 1}),
        ("id,have,want\n1,a;b,c;a\n2,a,c\n", {"columns": "want"}, {"c": 2, "a": 1}),
        ("x,y,z\na,p,R\na,q,R\n", {"person": "y", "columns": 3}, {"R": 2}),
    ],
)
def test_names_and_options(measure, content, options, holders):
    assert list(measure(content, **options).summary()["holders"].items()) == list(holders.items())


@pytest.mark.parametrize(
    ("options", "skills"),
    [
        ({"top": 2}, ("Python", "SQL")),
        ({"min_share": 0.5}, ("Python", "SQL")),
        ({"skills": ["HTML/CSS", "Python"]}, ("HTML/CSS", "Python")),
        ({"skills": ["HTML/CSS", "SQL"], "top": 1}, ("SQL",)),
    ],
)
def test_choosing_skills_keeps_everybody(measure, options, skills):
    measured = measure(LISTS, **options)
    assert (measured.skills, measured.n) == (skills, 4)


def test_a_graph_or_a_number_supplies_the_people_left_out(measure, caplog, tmp_path):
    table = "node,skill\n" + LONG.replace("Cy,\n", "")
    assert_is_the_truth(measure(table, nodes=4))
    (tmp_path / "g.txt").write_text("Di Cy\nCy Bo\nBo Ann\n")
    assert_is_the_truth(measure(table + "Ed,SQL\n", graph=tmp_path / "g.txt"))
    assert "left out people who are not in the graph: 'Ed'" in caplog.text
    assert measure("node,skill\n1.0,R\n2.0,R\n", graph=nx.path_graph(4)).values.tolist() == [[0.5]]


def test_a_measurement_is_a_target(measure):
    problem = epa.EPA(nx.path_graph(4), measure(LISTS))
    assert problem.skills == SKILLS and problem.distance(naive_pattern(HELD)) == 0


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (LISTS, "read as lists of skills: people in column 1, skills in column 2, separated by ';'"),
        ("node,skill\n1,R\n１,SQL\n2,R\n", "people differ only by case, a full stop or letter width"),
        ("id,skills\n1,SQL;R\n2,sql\n", "differ only by case, and are counted apart: 'SQL' and 'sql'"),
        ("id,skills\n1,NA\n2,R\n", "read 'NA' as no answer in 1 cell"),
        ('id,skills\n1,a;b\n2,"a, b"\n', "'a, b' was kept as one skill"),
        ("id,skills\n1,a;b\n1,a\n", "'1' are listed again (1); joined their rows"),
        (FORMS["wide"]["other columns"], "left out columns that are not 0/1 or yes/no: 'age', 'Remarks'"),
    ],
)
def test_what_was_seen_is_said(measure, caplog, content, said):
    measure(content)
    assert said in caplog.text


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('"\n"', {}, "has no rows"),
        ("node,skill\n", {}, "no rows below its header"),
        ("id,skills\n1,\n2,\n", {}, "nobody has a skill"),
        ("source,target\na,b\n", {}, "lists edges and no skills"),
        ("id,have,want\n1,a;b,c;a\n2,a;b;c,c\n3,b,a\n", {}, "columns='have'  'a;b'.*columns='want'"),
        ("x,y,skill\na,p,R\na,p,Go\n", {}, "person='x'.*person='y'"),
        ("id,a,b,Q\n1,0,1,x;y\n2,1,1,y\n3,0,0,x;z;y\n", {}, "form='wide'.*columns='Q'"),
        ("id,a,b\n" + "1,1,0\n" * 12 + "2,1,maybe\n3,0,1\n", {}, "line 14: column 'b' is 'maybe'"),
        ("id,a,a\n1,1,0\n", {}, "two columns are named 'a'"),
        ("id,skills\n1,a,b\n2,a\n", {}, "line 2 has 3 cells"),
        ("node,skill\n1,a\n,b\n1,c\n", {}, "line 3 has a skill and nobody"),
        (LISTS, {"skills": ["python"]}, "did you mean 'Python'"),
        (LISTS, {"columns": "nope"}, "unknown column 'nope'"),
        (LISTS, {"min_share": 0.9}, "the most common has a share of 0.75"),
        (LISTS, {"nodes": 3}, "has 4 people"),
        (LISTS, {"graph": nx.path_graph(3)}, "use the same names in both"),
        ("skills\na;b\na\n", {"graph": nx.path_graph(3)}, "cannot be matched to a graph"),
        ("node,skill\n" + "".join(f"1,s{i}\n" for i in range(2001)), {}, "choose with `top` or `min_share`"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_doubt_and_bad_tables_are_refused_by_name(measure, content, options, message):
    with pytest.raises(epa.InputError, match=rf"(?s)people\.csv.*{message}"):
        measure(content, **options)


def test_marks_may_be_numbers_in_any_spelling(tmp_path):
    (tmp_path / "wide.csv").write_text(
        "id;R;Go\na;1E+00;0,0\nb;１;1,00\nc;0e0;1.0\nd;0;0\n", encoding="utf-8"
    )
    assert epa.measure_pattern(tmp_path / "wide.csv").counts.tolist() == [[2, 1], [1, 2]]


def test_a_lone_column_of_people_is_not_taken_for_skills(tmp_path):
    (tmp_path / "people.csv").write_text("node\n1\n1\n2\n")
    with pytest.raises(epa.InputError, match="only the column 'node'"):
        epa.measure_pattern(tmp_path / "people.csv")


def test_a_notebook_shows_the_holders_with_names_as_text(measure):
    html = measure("node,skill\n1,<b>\n2,<b>\n2,R\n")._repr_html_()
    assert "2 people" in html and "&lt;b&gt;" in html and "<b>" not in html and ">0.5<" in html


@pytest.mark.parametrize("titles", [("source,target", "person,skills"), ("from,to", "node,skill")])
def test_guarded_names_match_whichever_file_is_epas_own(titles, tmp_path):
    (tmp_path / "graph.csv").write_text(f"{titles[0]}\n'@ann,bo\nbo,cy\n")
    (tmp_path / "people.csv").write_text(f"{titles[1]}\n'@ann,R\nbo,R\n")
    pattern = epa.measure_pattern(tmp_path / "people.csv", graph=tmp_path / "graph.csv")
    assert pattern.values.tolist() == [[2 / 3]]
