"""Invented files, each in the form in which some tool exports people."""

import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import epa

SAMPLES = Path(__file__).parent / "exports"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text())

# Ann has Clay and Glaze, Bo has Clay, Cy has nothing, and Di has all three.
TRUTH = 4, {"Clay": 3, "Glaze": 2, "Loom": 1}
HELD = {"Ann": ["Clay", "Glaze"], "Bo": ["Clay"], "Cy": [], "Di": ["Clay", "Glaze", "Loom"]}
SKILLS = list(TRUTH[1])


def rows(template, yes="1", no="0", between=","):
    """Fill in {n}, {name}, {marks} and {list} for each person. In `yes`, {} is the skill and # its number."""
    lines = []
    for n, (name, held) in enumerate(HELD.items(), 1):
        marks = [yes.format(s).replace("#", str(i)) if s in held else no for i, s in enumerate(SKILLS, 1)]
        lines.append(
            template.format(n=n, name=name, marks=",".join(marks), list=between.join(held), held=held)
        )
    return "\n".join(lines) + "\n"


def titles(template):
    return ",".join(template.format(skill, n=n) for n, skill in enumerate(SKILLS, 1))


QUALTRICS = (
    f"StartDate,Status,Finished,ResponseId,Q1,{titles('Q2_{n}')},Q2_4_TEXT\n"
    f"Start Date,Response Type,Finished,Response ID,Age?,{titles('Crafts? - Selected Choice - {}')},"
    "Crafts? - Other - Text\n" + ",".join(['"{""ImportId"":""x""}"'] * 9) + "\n"
)
MONKEY = (
    "Respondent ID,Collector ID,Start Date,Email Address,Do you work?,Your crafts,,,,Age\n"
    ",,,,Response,Clay,Glaze,Loom,Other (please specify),Open-Ended Response\n"
)
KAGGLE = f"Time,Q1,{titles('Q7_Part_{n}')},Q70_Part_1,Q70_Part_2\n"
KAGGLE += f"Seconds,Age?,{titles('Crafts - {}')},OS - A,OS - B\n"
LIME = f"Response ID,Date submitted,Consent,{titles('Crafts? [{}]')},Crafts? [Other]\n"
RAGGED = "Ann,Clay,Glaze\nBo,Clay\nCy\nDi,Glaze,Loom,Clay\n"
ARFF = "@attribute Clay {0,1}\n@attribute 'Glaze' {0,1}\n@ATTRIBUTE Loom {0, 1}\n"
RECORDS = [
    {"id": n, "profile": {"name": name}, "skills": held} for n, (name, held) in enumerate(HELD.items())
]

READ = {
    "Qualtrics of old": (
        f"V1,V2,{titles('Q1_{n}')}\nResponseID,Name,{titles('Crafts-{}')}\n"
        + rows("R_{n},Anonymous,{marks}", "1", ""),
        {},
    ),
    "a column of totals": ("id,Clay,Glaze,Loom,Total\n1,1,1,0,2\n2,1,0,0,1\n3,0,0,0,0\n4,1,1,1,3\n", {}),
    "JSON after a comment": ("// saved by me\n" + json.dumps(RECORDS), {}),
    "Qualtrics, choice text": (
        QUALTRICS + rows("2024-01-0{n},IP Address,True,R_{name},3{n},{marks},", "{}", ""),
        {},
    ),
    "Qualtrics, numbers": (
        QUALTRICS + rows("2024-01-0{n},0,1,R_{name},3{n},{marks},x{n}", "1", ""),
        {"columns": "Q2_*"},
    ),
    "Qualtrics, seen and not ticked": (
        QUALTRICS + rows("2024-01-0{n},0,1,R_{name},3{n},{marks},-99", "#", "-99"),
        {"columns": "Q2"},
    ),
    "Qualtrics, one column": (
        "ResponseId,Q1\nResponse ID,Which crafts? - Selected Choice\n" + rows('R_{name},"{list}"'),
        {},
    ),
    "SurveyMonkey": (MONKEY + rows("1{n},7,1/{n}/2024,,Yes,{marks},,3{n}", "{}", ""), {}),
    "SurveyMonkey, numbers": (
        MONKEY + rows("1{n},7,1/{n}/2024,,1,{marks},a{n},3{n}", "#", ""),
        {"columns": "Your crafts"},
    ),
    "Kaggle": (KAGGLE + rows("{n}0,2{n}-30,{marks},A,B", "{}", ""), {"columns": "Q7"}),
    "Kaggle, by range": (KAGGLE + rows("{n}0,2{n}-30,{marks},A,B", "{}", ""), {"columns": "3-5"}),
    "Google Forms": (
        "Timestamp,Do you work?,Your crafts\n" + rows('1/2/2024 9:0{n}:00,Yes,"{list}"', between=", "),
        {},
    ),
    "Microsoft Forms": (
        "ID,Start time,Email,Name,Your crafts\n" + rows("{n},1/2/24 9:0{n},anonymous,,{list};", between=";"),
        {},
    ),
    "LimeSurvey": (LIME + rows("{n},2024-01-0{n},Yes,{marks},a{n}", "Yes", "No"), {"columns": "Crafts?*"}),
    "REDCap": (
        f"Record ID,{titles('Crafts (choice={})')},Complete?\n"
        + rows("{n},{marks},Complete", "Checked", "Unchecked"),
        {"columns": "Crafts"},
    ),
    "filler in another language": ("id,q_1,q_2,q_3\n" + rows("{n},{marks}", "{}", "nej"), {"missing": "nej"}),
    "marks in another language": (
        "id,Clay,Glaze,Loom\n" + rows("{n},{marks}", "tak", "nie"),
        {"missing": "nie", "columns": "2-4"},
    ),
    "an unrelated question": (
        "id,Clay,Glaze,Loom,Remote\n" + rows("{n},{marks},Yes").replace("0,0,0,Yes", "0,0,0,Doesn't apply"),
        {},
    ),
    "a word for no": (
        "id,Clay,Glaze,Loom\n" + rows("{n},{marks}").replace("3,0", "3,maybe"),
        {"missing": "maybe"},
    ),
    "a header that ends in blanks": ("name,crafts,,\n" + rows("{name},{list}"), {}),
    "skills that run on": ("name,crafts\n" + rows("{name},{list}"), {"form": "list"}),
    "ragged, with names": (RAGGED, {}),
    "ragged, with tabs": (RAGGED.replace(",", "\t"), {}),
    "pandas without titles": ("0,1\n" + rows("{name},{list}", between=";"), {}),
    "spaces": ("id,tags\n" + rows("{n},{list}", between=" "), {"separator": " "}),
    "R's vectors": (
        'id,skills\n1,"c(""Clay"", ""Glaze"")"\n2,Clay\n3,character(0)\n'
        '4,"c(""Clay"", ""Glaze"", ""Loom"")"\n',
        {},
    ),
    "NumPy's arrays": ("id,x\n" + rows("{n},{held}").replace("', '", "' '"), {}),
    "PostgreSQL's arrays": ("id,x\n" + rows('{n},"{{{list}}}"'), {}),
    "lists without quotes": ("id,x\n" + rows('{n},"[{list}]"', between=", "), {}),
    "Stack Exchange's tags": ("Id,Tags\n" + rows("{n},<{list}>", between="><").replace("<>", ""), {}),
    "objects in a cell": (
        "id,x\n" + "".join(f'{n},"{[{"id": 1, "name": s} for s in held]}"\n' for n, held in HELD.items()),
        {},
    ),
    "values with zeros": (
        "node_id,feature_id,value\n"
        + "".join(f"{n},{s},1.0\n" for n in HELD for s in HELD[n])
        + "Cy,Clay,0.0\n",
        {},
    ),
    "groups": ("Clay Ann Bo Di\nGlaze Ann Di\nLoom Di\n", {"form": "groups", "nodes": 4}),
    "groups with a header": (
        "skill,members\nClay,Ann;Bo;Di\nGlaze,Ann;Di\nLoom,Di\n",
        {"form": "groups", "nodes": 4},
    ),
    "groups, wide": (",Ann,Bo,Cy,Di\nClay,1,1,0,1\nGlaze,1,0,0,1\nLoom,0,0,0,1\n", {"form": "groups"}),
    "counts": (",Clay,Glaze,Loom\nClay,3,,\nGlaze,2,2,\nLoom,1,1,1\n", {"form": "counts", "nodes": 4}),
    "counts of pairs": (
        "a,b,n\nClay,Clay,3\nGlaze,Glaze,2\nLoom,Loom,1\nGlaze,Clay,2\nClay,Loom,1\nGlaze,Loom,1\n",
        {"form": "counts", "nodes": 4},
    ),
    "JSON by person": (json.dumps(HELD, indent=1), {}),
    "JSON lists": (json.dumps(list(HELD.values())), {}),
    "JSON in an envelope": (json.dumps({"count": 4, "results": RECORDS}), {}),
    "JSON Lines": ("\n".join(map(json.dumps, RECORDS)), {}),
    "JSON with objects": (
        json.dumps([{"name": n, "skills": [{"name": s, "level": 2} for s in HELD[n]]} for n in HELD]),
        {},
    ),
    "JSON with levels": (json.dumps({n: {"skills": dict.fromkeys(HELD[n], 3)} for n in HELD}), {}),
    "JSON by skill": ('{"Clay": [1, 2, 4], "Glaze": [1, 4], "Loom": [4]}', {"form": "groups", "nodes": 4}),
    "MEKA": (f"% note\n@relation 'x: -C 3'\n{ARFF}@attribute f {{0,1}}\n@data\n" + rows("{marks},1"), {}),
    "MEKA, labels last": (
        f"@relation 'x: -C -3'\n@attribute f {{0,1}}\n{ARFF}@data\n" + rows("1,{marks}"),
        {},
    ),
    "MEKA with a small c": (
        f"@relation 'x: -c 3'\n{ARFF}@attribute f {{0,1}}\n@data\n" + rows("{marks},1"),
        {},
    ),
    "ARFF with comments and spaces": (
        f"@relation x % -C 1\n@attribute 't%' string % {{a}}\n{ARFF.replace('0,1', '0 1')}@data % 4 rows\n"
        + rows("'{name} 5%' {marks} % it's {name}, no. {n}").replace(",", " "),
        {},
    ),
    "sparse ARFF with comments": (
        f"@relation x\n{ARFF}@data\n{{0 1,1 1}} % Ann\n{{0 1}}% Bo\n{{}}\n{{0 1, 1 1, 2 1}}\n",
        {},
    ),
    "ARFF with text": (
        f"@relation x\n@attribute t string\n@attribute f real\n{ARFF}@data\n"
        + rows("'a, \\'{name}',?,{marks}"),
        {},
    ),
    "sparse ARFF": (
        f"@relation x\n{ARFF}@data\n{{0 1,1 1}}\n{{0 1}}, {{2}}\n{{}}\n{{0 1, 1 1, 2 '1'}}\n",
        {},
    ),
    "Qualtrics, one column and its free text": (
        "ResponseId,Q1,Q1_4_TEXT\nResponse ID,Crafts? - Selected Choice,Crafts? - Other - Text\n"
        + rows('R_{name},"{list}",x{n}'),
        {"columns": "Q1_*"},
    ),
    "questions without a question mark": (
        "id,Q7\nYour number,Crafts known\n" + rows("{n},{list}", between=";"),
        {},
    ),
    "options below codes": (f"id,{titles('Q7_{n}')}\n,{titles('{}')}\n" + rows("R_{n},{marks}"), {}),
    "a question above each option": (
        f"id,Crafts,Crafts,Crafts\n,{titles('{}')}\n" + rows("{n},{marks}", "{}", ""),
        {},
    ),
    "options beside a repeated title": (
        f"id,Crafts,,\nid,{titles('{}')}\n" + rows("{n},{marks}", "1", ""),
        {},
    ),
    "pandas with two levels": (f",all,all,all\n,{titles('{}')}\nname,,,\n" + rows("{name},{marks}"), {}),
    "Alchemer": (f"Response ID,{titles('{}:Crafts?')}\n" + rows("{n},{marks}", "{}", ""), {}),
    "names as ticks, without ids": (f"{titles('{}')}\n" + rows("{marks}", "{}", ""), {}),
    "PostgreSQL's booleans": (
        f"id,{titles('{}')}\n" + rows("{n},{marks}", "t", "f"),
        {"form": "wide", "columns": "2-4", "missing": "f"},
    ),
    "a flag with skills in its title": (
        "id,has_skills,x\n" + rows("{n},Y,{list}", between=";").replace("3,Y", "3,N"),
        {},
    ),
    "colons": (rows("{name}: {list}", between=", "), {}),
    "Markdown": ("| name | skills |\n|---|---|\n" + rows("| {name} | {list} |", between=", "), {}),
    "padded with NA": ("1,Clay,Glaze,NA\n2,Clay,NA,NA\n3,NA,NA,NA\n4,Glaze,Loom,Clay\n", {}),
    "a lone percent sign": ("skills\n" + rows("{list}", between=";").replace("\n\n", "\n%\n"), {}),
    "JSON beside its catalogue": (json.dumps({"name": "guild", "skills": SKILLS, "members": RECORDS}), {}),
    "JSON in two envelopes": (json.dumps({"took": 3, "data": {"people": HELD}}), {}),
    "JSON of levels alone": (json.dumps({n: dict.fromkeys(HELD[n], 3) for n in HELD}), {}),
    "JSON Lines by person": ("\n".join(json.dumps({n: HELD[n]}) for n in HELD), {}),
    "JSON rows": (json.dumps([["name", *SKILLS], *([n, *(s in HELD[n] for s in SKILLS)] for n in HELD)]), {}),
    "Weka's baskets": (f"@relation x\n{re.sub('{.*}', '{ t}', ARFF)}@data\n" + rows("{marks}", "t", "?"), {}),
}

ASKED = {
    "marks 1 and 2": (
        f"name,{titles('{}')}\n" + rows("{name},{marks}", "1", "2").replace("Di", "Ed,2,2,2\nDi"),
        "columns='2-4' missing='2'",
    ),
    "a flag called skill": ("id,Skill,Name\n7,Y,Clay\n7,N,Loom\n8,Y,Clay\n", "columns='Name'"),
    "an unusual separator": ("id,skills\n" + rows("{n},{list}", between="::"), "separator='::'"),
    "objects of levels in a cell": ("id\tskills\n1\t{'Clay': 3, 'Loom': 1}\n", "nested list or object"),
    "two separators and no header": ("Ann,R;C;Go\nBo,Go;R;C\nCy,C;Go;R\n", "give separator=';'"),
    "unknown ticks without ids": (f"{titles('{}')}\n" + rows("{marks}", "on", ""), "columns='1-3'"),
    "YAML": ("Ann:\n  - Clay\n", "is YAML"),
    "an option in two spellings": (
        MONKEY + rows("1{n},7,1/{n}/2024,,Yes,{marks},,3{n}", "{}", "").replace("Clay", "CLAY", 1),
        "line 3: column 'Your crafts - Clay' is 'CLAY'",
    ),
    "two stray marks": ("id,a,b,c\n1,1,0,1\n2,0,2,1\n3,1,1,0\n4,0,3,0\n", "line 3: column 'b' is '2'"),
    "two questions": (
        KAGGLE + rows("{n}0,2{n}-30,{marks},A,B", "{}", ""),
        r"columns='Q7_Part_\*'.*'Q70_Part_\*'",
    ),
    "a question and a consent": (LIME + rows("{n},2024-01-0{n},Yes,{marks},", "Yes", "No"), "columns='4-6'"),
    "filler": ("id,skill_1,skill_2,skill_3\n" + rows("{n},{marks}", "{}", "nej"), "missing='nej'"),
    "no sign of a header": ("Ann,Rust\nBo,SQL\nCy,Go\nDi,SQL\n", "header=True.*header=False"),
    "a role that is no name": (
        "id,Student,skills\n" + "".join(f"{n},{'ab'[n % 2]},p;q;{n}\n" for n in range(6)),
        "person='id'",
    ),
    "a long table with two flags": (
        "job,tool,hot,new\na,Kiln,Y,N\na,Loom,N,N\nb,Kiln,Y,Y\n",
        "columns='tool'",
    ),
    "rows of numbers": ("10\t11\t12\t13\n11\t14\n15\t11\t12\n", "form='list'.*form='groups'"),
    "a square of counts": (",a,b\na,40,20\nb,20,25\n", "form='counts'"),
    "counts of pairs": ("skill_a,skill_b,count\nR,Go,4\nR,C,3\nGo,C,2\n", "form='counts'"),
    "weighted edges": ("source,target,weight\n1,2,5\n2,3,7\n", "no column names skills"),
    "levels": ("name,Clay,Loom\nAnn,3,2\nBo,4,5\nCy,2,2\n", "columns='Clay'"),
    "pairs in JSON": ('[["Ann", "Clay"], ["Bo", "Clay"]]', "form='long'"),
    "broken JSON": ('[{"name": "Ann",\n "skills": }]', "line 2: Expecting value"),
    "a key twice": ('{"Ann": ["a"], "Ann": ["b"]}', "'Ann' twice"),
    "a short row of ARFF": (f"@relation x\n{ARFF}@data\n1,0\n", "line 6 has 2 values"),
    "a sparse row past the end": (f"@relation x\n{ARFF}@data\n{{3 1}}\n", "line 6 has '3 1'"),
    "LIBSVM": ("1,3 4:0.5 7:1\n2 1:1 2:1\n", "is a LIBSVM file"),
    "a web page": ("<!DOCTYPE html><html>", "is HTML"),
}


@pytest.fixture
def measure(tmp_path):
    def run(content, **options):
        (path := tmp_path / "people.txt").write_text(content, encoding="utf-8")
        return epa.measure_pattern(path, **options)

    return run


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_gives_the_truth_or_a_refusal_that_names_the_cause(cli, name):
    case = EXPECTED[name]
    out = ["--out", "target.csv"] * (case["command"] == "pattern")
    ran = cli(case["command"], SAMPLES / name, *case["options"], *out, "--json")
    if case["truth"] is None or name == "space_separated.csv":
        assert ran.code == 2 and re.search(case["or_refusal_naming"], ran.err)
    else:
        assert {key: ran.json[key] for key in case["truth"]} == case["truth"]


@pytest.mark.parametrize("export", READ)
def test_each_export_gives_the_same_people(measure, export):
    content, options = READ[export]
    measured = measure(content, **options)
    assert (measured.n, measured.summary()["holders"]) == TRUTH
    assert measured.counts.tolist() == [[3, 2, 1], [2, 2, 1], [1, 1, 1]]


@pytest.mark.parametrize("export", ASKED)
def test_doubt_is_settled_by_the_user(measure, export):
    content, message = ASKED[export]
    with pytest.raises(epa.InputError, match=f"(?s){message}"):
        measure(content)


@pytest.mark.parametrize(
    "text",
    ["?", "--", "%", "(none)", "[N/A]", "\\N", "0", "None of the above", "Not specified", "Doesn't apply"],
)
def test_a_placeholder_is_no_skill(measure, caplog, text):
    measured = measure("id,skills\n" + rows("{n},{list}", between=";").replace("3,", f"3,{text}"))
    assert (measured.n, measured.summary()["holders"]) == TRUTH
    assert f"read {text!r} as no answer" in caplog.text


@pytest.mark.parametrize("export", ["Kaggle", "SurveyMonkey", "Qualtrics, numbers"])
def test_a_survey_keeps_its_header_rows_in_a_data_frame(export):
    content, options = READ[export]
    measured = epa.measure_pattern(pd.read_csv(io.StringIO(content)), **options)
    assert (measured.n, measured.summary()["holders"]) == TRUTH


def test_vectors_in_cells_are_marks(measure):
    measured = measure("id,labels\n" + rows('{n},"[{marks}]"'))
    assert (measured.n, measured.summary()["holders"]) == (4, {"s0": 3, "s1": 2, "s2": 1})


def test_a_row_without_a_name_is_pointed_out(measure, caplog):
    assert measure("name,skills\n" + rows("{name},{list}", between=";").replace("Bo", "")).n == 4
    assert "line 3 has nobody in column 'name'" in caplog.text


def test_a_table_on_its_side_is_noticed(measure, caplog):
    measure(json.dumps({"Clay": list(range(30)), "Loom": [3, 4]}))
    assert "2 people and 30 skills; if it is the other way round" in caplog.text


def test_an_option_may_be_called_none(measure):
    measured = measure("Time,Q7_1,Q7_2\nSeconds,Crafts? - Clay,Crafts? - None\n5,Clay,\n6,,None\n7,Clay,\n")
    assert measured.summary()["holders"] == {"Clay": 2, "None": 1}


@pytest.mark.parametrize("name", ["x.arff", "x-train.arff", "x-sparse.arff", "x_sparse-test2.arff"])
def test_mulan_names_the_labels_in_a_file_beside_the_data(tmp_path, name):
    (tmp_path / name).write_text(
        f"@relation 'x: -C 2'\n@attribute word {{0,1}}\n{ARFF}@data\n" + rows("1,{marks}")
    )
    (tmp_path / "x.xml").write_text(
        "<labels>" + "".join(f'<label name="{s}"></label>' for s in SKILLS) + "</labels>"
    )
    assert epa.measure_pattern(tmp_path / name).summary()["holders"] == TRUTH[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\na,4,2\nb,1,3\n", "the same count on both sides"),
        (",a,b\na,0,2\nb,2,0\n", "holders on the diagonal"),
        (",a,b\na,40,2\nb,2,3\n", "only 10 people"),
        (",a,b\na,0.4,0\nb,0,3\n", "a whole number"),
        (",a,b\na,4,\nb,,3\n", "no count for 'a' with 'b'"),
        ("x,y,n\na,b,2\na,a,3\n", "how many hold 'b'"),
    ],
)
def test_counts_that_no_people_have_are_refused(measure, content, message):
    with pytest.raises(epa.InputError, match=message):
        measure(content, form="counts", nodes=10)
