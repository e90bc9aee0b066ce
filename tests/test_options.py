"""A dataclass declares each group of options. The signatures and flags that repeat its names must agree."""

import inspect
from dataclasses import fields

import pytest

import epa
from epa.analysis.dataset import Reading
from epa.analysis.population import SkillChoice
from epa.arcs.shape import Shape
from epa.cli import flag_groups, growing, solving
from epa.growth.grow import Growth
from epa.io.options import GraphReading, TableReading, TimeReading
from epa.job.fit import Fit

GROUPS = {  # each with its flags, and the public calls that take it
    Growth: (growing.GROWTH, ["grow", "generate"]),
    Shape: (solving.ENDORSEMENTS.keys() - {"times"}, ["endorse", "generate"]),
    Fit: (solving.SEARCH.keys() - {field.name for field in fields(epa.Stop)} | {"stop"}, ["generate"]),
    GraphReading: (flag_groups.GRAPH, ["generate", "measure_pattern", "score", "check"]),
    TableReading: (flag_groups.TABLE, ["measure_pattern"]),
    TimeReading: (flag_groups.TIMES, ["generate"]),
    SkillChoice: (flag_groups.SKILL_CHOICE, ["measure_pattern"]),
    Reading: (flag_groups.DATASET, ["profile", "compare"]),
}


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.__name__)
def test_each_option_is_a_flag_and_a_named_keyword(group):
    flags, calls = GROUPS[group]
    names = {field.name for field in fields(group)}
    assert set(flags) == names
    for call in calls:
        assert names <= inspect.signature(getattr(epa, call)).parameters.keys(), call


@pytest.mark.parametrize(("call", "arguments"), [("generate", ()), ("profile", ()), ("compare", ("twin",))])
def test_a_misspelt_keyword_is_named_with_the_nearest(call, arguments):
    with pytest.raises(epa.InputError, match="did you mean 'graph_header'"):
        getattr(epa, call)(*arguments, graph_headr=True)
