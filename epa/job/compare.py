"""`epa.compare`: a synthetic network beside the real one, which only its owner can run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Never

import numpy as np

from epa.analysis.dataset import Reading, read_dataset
from epa.analysis.experiment import figures_of
from epa.analysis.fidelity import described, unique_sets_returned
from epa.arcs.endorsed import dataset_of
from epa.errors import InputError, refuse_other_keywords, require_seed
from epa.io.atomic import PathLike, require_writable_file
from epa.job.options import is_path
from epa.job.real_network import inputs_of
from epa.model.dataset import Dataset
from epa.progress import Show, show_nothing
from epa.report.likeness import fitted_part, left_to_the_model
from epa.results.comparison import Comparison
from epa.results.conversion import friendship_graph
from epa.results.load import load
from epa.results.network import Network
from epa.spelling import option
from epa.twins.columns import Column, column_of
from epa.twins.observed import Observed
from epa.twins.statistics.rows import Basis


def compare(
    network: Network | PathLike,
    graph: Any = None,
    people: Any = None,
    *,
    experiment: Callable[[Any], Any] | None = None,
    top: int | None = None,
    skills: Iterable[str] | None = None,
    min_share: float = 0.0,
    attributes: str | int | Iterable[str | int] | None = None,
    drop_unmatched: bool = False,
    keep_unmatched: bool = False,
    add_edges: bool = False,
    time_column: str | int | None = None,
    time_format: str | None = None,
    drop_undated: bool = False,
    form: str | None = None,
    person: str | int | None = None,
    columns: str | int | Iterable[str | int] | None = None,
    separator: str | Iterable[str] | None = None,
    missing: str | Iterable[str] | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    directed: bool | None = None,
    graph_format: str | None = None,
    graph_columns: Sequence[str | int] | None = None,
    graph_header: bool | None = None,
    graph_sheet: str | None = None,
    graph_encoding: str | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    progress: Show | None = None,
    **reading: Never,
) -> Comparison:
    """Set a synthetic network beside the real one, statistic by statistic. The answer is not private.

    Parameters
    ----------
    network : Network or path
        The synthetic network, or its result folder.
    graph, people
        The real network, as for `epa.profile`.
    experiment : callable, optional
        Your own experiment, which is run on both. It gets a NetworkX graph whose nodes have their attributes
        and a tuple of `skills`. It returns a number, or numbers by name, such as a score for each method.
    top, skills, min_share : optional
        Compare only some of the network's skills.
    attributes : str, int or a list of them, optional
        The columns of the real attributes. The default is the network's own, by their names.
    drop_unmatched, keep_unmatched, add_edges, time_column, time_format, drop_undated : optional
        As for `epa.profile`.
    form, person, columns, separator, missing, header, sheet, encoding : optional
        How to read `people`; see `epa.measure_pattern`.
    directed, graph_format, graph_columns, graph_header, graph_sheet, graph_encoding : optional
        How to read the graph's file. By default it is directed if the network is.
    seed : int
        For the statistics that sample.
    out : path, optional
        Write a page with plots there, as HTML.
    progress : callable, optional
        Called now and then with the stage, and the share done or None.
    **reading
        There are no others. A misspelt keyword raises an `InputError` that names the nearest one.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import networkx as nx
    >>> import epa
    >>> club = nx.karate_club_graph()
    >>> twin = epa.generate(like=epa.profile(club, attributes="club"))
    >>> epa.compare(twin, club, experiment=nx.number_of_edges).experiment.verdict
    'The experiment gives 78 on the real network and 78 on the synthetic one.'
    """
    refuse_other_keywords(locals(), "reading")
    options, show = Reading.of(locals()), progress or show_nothing
    require_seed(seed)
    if out is not None:
        require_writable_file(out, inputs=inputs_of(graph, people))
    if not is_path(network) and not isinstance(network, Network):
        raise InputError(f"the network is a {type(network).__name__}; give an epa.Network or a result folder")
    if experiment is not None and not callable(experiment):
        raise InputError(f"experiment is {experiment!r:.60}; give a function of a NetworkX graph")
    show("reading", None)
    twin = network if isinstance(network, Network) else load(network)
    real = read_dataset(graph, people, _with_defaults(options, twin, graph), among=twin.skills)
    if real.graph.directed != twin.graph.directed:
        raise InputError("one of the two graphs is directed and the other is not; give graphs of one kind")
    made, private = _with_skills(dataset_of(twin), real.skills), bool(twin.profile and twin.profile.privacy)
    nodes = real.graph.n_nodes, made.graph.n_nodes
    basis = Basis(real.skills, real.holdings.sum(axis=0), _columns(real, twin), nodes, private, seed)
    behaviours = None
    if experiment is not None:
        show("running the experiment", None)
        figures = figures_of(experiment(friendship_graph(real, None)))
        behaviours = figures, figures_of(experiment(friendship_graph(made, None)), figures)
    show("measuring the real network", None)
    first = described(Observed(real, basis.columns), basis)
    show("measuring the synthetic network", None)
    comparison = Comparison(
        skills=real.skills,
        fitted=fitted_part(twin),
        unfitted=left_to_the_model(twin),
        basis=basis,
        structures=(first, described(Observed(made, basis.columns), basis, only=first)),
        behaviours=behaviours,
        unique_sets=unique_sets_returned(real.holdings, made.holdings),
    )
    if out is not None:
        comparison.save(out)
    return comparison


def _with_defaults(reading: Reading, twin: Network, graph: Any) -> Reading:
    """Read the real network as its profile was read, unless the user says otherwise."""
    if reading.directed is None and (graph is None or is_path(graph)):
        reading = replace(reading, directed=twin.graph.directed)
    if reading.attributes is None:
        kinds = ("number" if one.categories is None else "category" for one in twin.attributes)
        reading = replace(
            reading,
            attributes=[f"{one.name}:{kind}" for one, kind in zip(twin.attributes, kinds, strict=True)],
        )
    if twin.profile is not None and twin.profile.privacy is not None and not reading.drop_unmatched:
        reading = replace(reading, keep_unmatched=True)
    return reading


def _with_skills(dataset: Dataset, skills: tuple[str, ...]) -> Dataset:
    if skills == dataset.skills:
        return dataset
    return dataset.with_skills(np.array([dataset.skills.index(name) for name in skills], np.int64))


def _columns(real: Dataset, twin: Network) -> tuple[Column, ...]:
    """Code both networks' attributes as the real one's are, so that a value that the twin lacks shows."""
    for attribute in real.attributes:
        if attribute.name not in [one.name for one in twin.attributes]:
            flag = option("attributes", flag="attribute")
            raise InputError(f"{flag} has {attribute.name!r}, which the network lacks; leave it out")
    return tuple(map(column_of, real.attributes))
