"""Measure the pattern M on real people."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from epa.analysis.measurement import Measurement, pair_counts
from epa.analysis.population import SkillChoice, choose_skills, match_people, moved_to, rank_skills
from epa.errors import InputError, require_number, require_seed
from epa.io.graphs.source import open_graph, refuse_graph_reading
from epa.io.matrices.counts import read_counts
from epa.io.options import GraphReading, TableReading
from epa.io.people.content import People
from epa.io.people.files import read_people
from epa.io.people.request import Request
from epa.spelling import option

log = logging.getLogger("epa")


def measure_pattern(
    people: Any,
    *,
    top: int | None = None,
    skills: Iterable[str] | None = None,
    min_share: float = 0.0,
    graph: Any = None,
    nodes: int | None = None,
    form: str | None = None,
    person: str | int | None = None,
    columns: str | int | Iterable[str | int] | None = None,
    separator: str | Iterable[str] | None = None,
    missing: str | Iterable[str] | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    sample: str | None = None,
    sample_size: float | None = None,
    seed: int = 0,
    directed: bool | None = None,
    graph_format: str | None = None,
    graph_columns: Sequence[str | int] | None = None,
    graph_header: bool | None = None,
    graph_sheet: str | None = None,
    graph_encoding: str | None = None,
) -> Measurement:
    """Measure the pattern of real people, to use as a target.

    Entry (i, i) is the share of people who hold skill i, and entry (i, j) is the share of those who also
    hold skill j. The logger "epa" says how the table was read and what was left out.

    Parameters
    ----------
    people : path, DataFrame or array
        Who holds which skill. A file may be CSV, xlsx, Parquet, JSON, ARFF, .mat or .npz.
    top : int, optional
        Keep this many skills, the most common ones.
    skills : list of str, optional
        Keep these skills, in this order.
    min_share : float
        Keep the skills that at least this share of the people hold.
    graph : Graph, NetworkX or igraph graph, SciPy sparse matrix or path, optional
        The people are its nodes, including those whom the table does not list.
    nodes : int, optional
        In place of `graph`: the number of people, listed or not.
    form : {"list", "long", "triples", "wide", "groups", "counts"}, optional
        What a row of the table means. By default its cells show that.
    person : str or int, optional
        The people's column, by title or by number from 1. With "", each row is one person.
    columns : str, int or list, optional
        The skills' columns: titles, numbers, a range such as "3-9", or a pattern such as ``"Q7_*"``.
    separator : str or list of str, optional
        What separates the skills in a cell. With "", a cell is one skill.
    missing : str or list of str, optional
        Texts that mean no answer, in place of NA and the like.
    header : bool, optional
        Whether the first row names the columns.
    sheet : str, optional
        The sheet of an xlsx file, or the array of a .mat or .npz file.
    encoding : str, optional
        The encoding of text, such as "cp1251". UTF-8, UTF-16 and Windows-1252 need none.
    sample : {"breadth-first", "snowball", "forest-fire", "random-walk", "uniform"}, optional
        Measure only the nodes that this kind of crawl of `graph` finds, and say how wrong that is.
    sample_size : float, optional
        The number of nodes to sample, or their share. The default is 0.15.
    seed : int
        The seed of the crawl.
    directed, graph_format, graph_columns, graph_header, graph_sheet, graph_encoding : optional
        How to read the graph's file; see `epa.read_graph`, where the names have no prefix.

    Returns
    -------
    Measurement
        A `Matrix` that also has the number of people `n`, the `counts` of holders of each pair of skills,
        `summary()` and `save(path)`.

    Raises
    ------
    InputError
        If the table can be read in two ways. The message names the option that settles it.

    Examples
    --------
    >>> import pandas as pd
    >>> people = pd.DataFrame({"name": ["Ann", "Bo", "Cy", "Di"], "skills": ["R;SQL", "SQL", "", "SQL;R"]})
    >>> target = epa.measure_pattern(people)
    >>> target.skills, target.values.round(2).tolist()
    (('SQL', 'R'), [[0.75, 0.67], [1.0, 0.5]])
    """
    choice = SkillChoice.of(locals())
    _check_options(graph, nodes, sample, sample_size, seed)
    request, reading = Request.of(TableReading.of(locals())), GraphReading.of(locals())
    if graph is None:
        refuse_graph_reading(reading)
    else:
        graph = open_graph(graph, reading).graph
    if form == "counts":
        if sample or (graph is None and nodes is None):
            raise InputError(
                f"counts need the number of people, and cannot be sampled; give {option('nodes')}"
            )
        return _from_counts(people, nodes or graph.n_nodes, request, choice)
    found = read_people(people, request)
    if graph is not None:
        found = moved_to(found, match_people([found], graph, "drop")[1][0], graph.n_nodes)
    n = _number_of_people(found, nodes)
    kept = choose_skills(found.held, found.skills, n, choice, found.source)
    held, names = found.held[:, kept], [found.skills[skill] for skill in kept]
    whole = Measurement(
        pair_counts(held), n, names, form=found.form, reading=found.reading, source=found.source
    )
    if sample is None:
        return whole
    from epa.analysis.sampling import measure_sample

    return measure_sample(whole, held, graph, sample, sample_size, seed)


def _from_counts(table: Any, people: int, request: Request, choice: SkillChoice) -> Measurement:
    given = read_counts(table, people, sheet=request.sheet, encoding=request.encoding)
    counts = given.values.astype(np.int64)
    if choice.skills is None:
        choice = replace(choice, skills=given.skills)  # the table's own order
    kept = rank_skills(given.skills, np.diagonal(counts).tolist(), people, choice, given.source)
    names, reading = [given.skills[skill] for skill in kept], "counts of the holders of each pair of skills"
    return Measurement(
        counts[np.ix_(kept, kept)], people, names, form="counts", reading=reading, source=given.source
    )


def _check_options(graph: Any, nodes: int | None, sample: str | None, size: float | None, seed: int) -> None:
    if nodes is not None:
        require_number(option("nodes"), nodes, 1, 10**12, whole=True)
    require_seed(seed)
    if graph is not None and nodes is not None:
        raise InputError(f"{option('graph')} and {option('nodes')} both give the number of people; give one")
    if graph is None if sample else size is not None:
        raise InputError(
            f"a sample needs a method and a graph; give {option('sample')} and {option('graph')}"
        )


def _number_of_people(found: People, nodes: int | None) -> int:
    listed = found.held.shape[0]
    if nodes is None:
        if found.blank_rows:
            log.info(f"{found.source}: counted {found.blank_rows:,} empty answers as people with no skill")
        return listed
    if nodes < listed - found.blank_rows:
        raise InputError(
            f"{option('nodes')} is {nodes:,} and {found.source} has {listed - found.blank_rows:,} people; "
            "give at least that"
        )
    return int(nodes)
