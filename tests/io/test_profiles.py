import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from labelled import labelled, profile_of

import epa
from epa.io.profile_files import profile_bytes

FROZEN = Path(__file__).parent / "profile-v1.json"
FROZEN_2 = sorted(FROZEN.parent.glob("profile-v2*.json"))


def read(fields, tmp_path, encoding="utf-8"):
    (tmp_path / "profile.json").write_text(json.dumps(fields, indent=2, sort_keys=True), encoding)
    return epa.read_profile(tmp_path / "profile.json")


@pytest.mark.parametrize(("directed", "min_count"), [(False, 1), (True, 1), (True, 6)])
def test_a_profile_comes_back_as_it_was_saved(directed, min_count, tmp_path):
    profile = profile_of(*labelled(directed=directed), min_count=min_count)
    profile.save(tmp_path / "profile.json")
    again = epa.read_profile(tmp_path / "profile.json")
    assert np.array_equal(again.arcs, profile.arcs) and again.summary() == profile.summary()


def test_version_1_opens_whole_and_so_does_the_shipped_profile(tmp_path):
    epa.read_profile(FROZEN).save(tmp_path / "migrated.json")
    profile, stored = epa.read_profile(tmp_path / "migrated.json"), json.loads(FROZEN.read_text())
    for name in "people", "arcs", "peer_arcs", "with_peers", "mutual", "triangles":
        assert np.ma.masked_equal(getattr(profile, name), -1).tolist() == stored[name]
    for name in "nodes", "directed", "min_count", "communities", "locality", "statistics", "endorsements":
        assert getattr(profile, name) == stored[name]
    assert np.column_stack(profile.out_degrees.histogram).tolist() == stored["out_degrees"]["bins"]
    assert epa.generate(like=profile).graph.n_edges == profile.n_arcs
    assert epa.read_profile("deezer").summary()["edges"] == 125_826


def test_a_profile_can_be_built_from_the_fields_of_version_1():
    profile, stored = epa.read_profile(FROZEN), json.loads(FROZEN.read_text())
    names = stored.keys() - {"format_version", "kind", "checksum"}
    again = epa.Profile(**{name: getattr(profile, name) for name in names})
    assert again.summary() == profile.summary() and np.array_equal(again.arcs, profile.arcs)
    assert replace(profile, skills=tuple("abcde"), locality=0.5).targets.locality == 0.5


@pytest.mark.parametrize("file", FROZEN_2, ids=lambda file: file.stem)
def test_version_2_opens_whole(file, tmp_path):
    assert profile_bytes(epa.read_profile(file)).split() == file.read_bytes().split()
    assert read(
        json.loads(
            file.read_text(),
            parse_float=lambda text: int(float(text)) if text.endswith(".0") else float(text),
        ),
        tmp_path,
    ).nodes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_editor_may_reformat_it_and_its_owner_rename_the_skills(encoding, tmp_path):
    fields = json.loads(FROZEN.read_text()) | {"skills": ["a", "<b>", "é", "d", "e"]}
    assert read(fields, tmp_path, encoding).skills[2] == "é"


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["format_version"], 3, "format_version is 3 and this epa reads 2; upgrade epa"),
        (["kind"], "result", "it is not a profile"),
        (["nodes"], 41, "add up to 40, but nodes is 41"),
        (["nodes"], 10**12, "at most 10,000,000"),
        (["skills", 0], "SQL", "names the skill 'SQL' 2 times"),
        (["people", 0, 1], 39, r"people\[0\]\[1\] is 39, but people\[1\]\[0\]"),
        (["people", 0, 0], 1, "the skills' holders add up to"),
        (["arcs", 2, 3], -4, r"arcs\[2\]\[3\] is -4, and not a count"),
        (["arcs", 2], [1], "arcs does not have the"),
        (["in_degrees", "bins", 0, 3], 10**6, "in_degrees has the bin"),
        (["statistics", "clustering"], 7, "clustering is 7"),
        (["skills", 1], "a\ud800", "skills has .* which is not a text"),
        (["triangles", 1], 1000, "checksum does not match"),
    ],
)
def test_an_edit_is_refused_by_its_place(place, value, message, tmp_path):
    fields = inner = json.loads(FROZEN.read_text())
    for key in place[:-1]:
        inner = inner[key]
    inner[place[-1]] = value
    with pytest.raises(epa.InputError, match=rf"profile\.json: .*{message}"):
        read(fields, tmp_path)


@pytest.mark.parametrize("file", [FROZEN, *FROZEN_2], ids=lambda file: file.stem)
def test_any_damage_is_an_input_error(file, tmp_path):
    rng, text = np.random.default_rng(0), file.read_text()
    odd = [None, -1, 0.5, 10**30, 2**52, "x", [], [[]], {}, True, float("nan")]
    for _ in range(150):
        fields = inner = json.loads(text)
        key = rng.choice([key for key in fields if key != "skills"])
        while isinstance(inner[key], list | dict) and inner[key] and rng.random() < 0.8:
            inner = inner[key]
            key = rng.choice(list(inner)) if isinstance(inner, dict) else rng.integers(len(inner))
        if inner[key] != (value := odd[rng.integers(len(odd))]):
            inner[key] = value
            with pytest.raises(epa.InputError):
                read(fields, tmp_path)
    (tmp_path / "cut.json").write_text(text[:-50])
    with pytest.raises(epa.InputError, match="not whole JSON"):
        epa.read_profile(tmp_path / "cut.json")
