import math

import numpy as np
import pytest
from truth import PAPER

import epa
from epa.io.config import Config, Weighting, write_config


def test_a_config_comes_back_as_it_was_written(tmp_path):
    stop = epa.Stop(threshold=1 / 3e7, evaluations=math.inf, stall=77)
    config = Config(
        solver="greedy+é.py:X(name='a\"b')", stop=stop, weighting=Weighting(diagonal_factor=2, rarity=-0.1)
    )
    write_config(tmp_path / "best.toml", config, ["two\nlines"])
    assert epa.read_config(tmp_path / "best.toml") == config


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_reads(tmp_path, encoding):
    (tmp_path / "c.toml").write_bytes('solver = "greedy"\r\n[stop]\r\nstall = 1e3\r\n'.encode(encoding))
    assert epa.read_config(tmp_path / "c.toml") == Config(solver="greedy", stop=epa.Stop(stall=1000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solver = greedy", "not valid TOML"),
        ("format_version = 2", "upgrade epa"),
        ("stop.stal = 3", "did you mean 'stall'"),
        ("stop = 3", "give a table"),
        ("weights.rarity = 'x'", "rarity is 'x'"),
    ],
)
def test_a_wrong_config_is_named(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(epa.InputError, match=f"c.toml: .*{message}"):
        epa.read_config(tmp_path / "c.toml")


def test_a_weighting_has_its_shape_and_a_mean_square_of_one():
    weights = Weighting(diagonal_factor=3, rarity=0.5).matrix(PAPER)
    assert np.mean(weights**2) == pytest.approx(1)
    assert weights[0, 0] / weights[0, 1] == pytest.approx(3 * math.sqrt(5))
    assert weights[1, 0] / weights[0, 1] == pytest.approx(math.sqrt(0.12 / 0.08))
    assert np.isfinite(Weighting(rarity=1).matrix(np.diag([0, 0.5]))).all()
