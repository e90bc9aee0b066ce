"""`epa.profile` and `epa.preview_privacy`: what the owner of a real network runs before handing it over."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any, Never

from epa.analysis.dataset import Reading, SparseDataset, read_all_skills, read_dataset
from epa.errors import InputError, refuse_other_keywords, require_number, require_seed, unknown
from epa.io.atomic import PathLike, require_writable_file
from epa.io.people.request import attribute_choices
from epa.io.profiles import Profile
from epa.notebook import listed
from epa.progress import Show, show_nothing
from epa.spelling import option
from epa.twins.measure import measure
from epa.twins.privacy.outlook import Outlook, outlook_of
from epa.twins.privacy.release import Request, Source, release
from epa.twins.profile import MAX_PRIVATE_EDGES, MAX_PRIVATE_NODES, Measured, require_few_skills

log = logging.getLogger("epa")

_DELTA = 1e-6
_EPSILONS, _LEAST_DELTA = (0.001, 100), 1e-14  # past these, OpenDP's accounting runs out of digits


def profile(
    graph: Any = None,
    people: Any = None,
    *,
    epsilon: float | None = None,
    privacy_delta: float | None = None,
    min_count: int = 1,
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
) -> Profile:
    """Measure the counts from which `epa.generate(like=…)` makes a twin of a real network.

    Without `epsilon` the counts are exact, and not private: two profiles that differ by one person give
    away that person's skills and degree, at any `min_count`.

    Parameters
    ----------
    graph : Graph, NetworkX or igraph graph, SciPy sparse matrix or path, optional
        Who knows whom. It may be left out if `people` lists endorsements.
    people : DataFrame, array or path, or a list of them, optional
        Skills, attributes or endorsements, in any form that `epa.measure_pattern` reads.
    epsilon : float, optional
        Make the profile differentially private for any one edge, and for all the skills and attributes of
        any one person. A smaller ε protects more, and gives a rougher twin. The noise is fresh each time.
    privacy_delta : float, optional
        The δ of that guarantee, which must be small beside 1 / people. The default is 1e-6.
    min_count : int
        In an exact profile, leave out or pool what fewer people than this share.
    top, skills, min_share : optional
        Keep the commonest skills, those listed, or those that this share of the people hold. With
        `epsilon`, a list is taken as public, and without one the names are chosen privately.
    attributes : str, int or a list of them, optional
        Categories or numbers of which each node has one: columns of `people`, or attributes of the graph's
        nodes. "age:number" and "year:category" say which.
    drop_unmatched, keep_unmatched : bool
        Leave out people who are not in the graph, or keep them as nodes without edges.
    add_edges : bool
        Link the two ends of each endorsement that lies on no edge.
    time_column, time_format, drop_undated : optional
        The endorsements' column of times ("" for none), its format as for `strptime`, and whether to leave
        out rows without a time.
    form, person, columns, separator, missing, header, sheet, encoding : optional
        How to read `people`; see `epa.measure_pattern`.
    directed, graph_format, graph_columns, graph_header, graph_sheet, graph_encoding : optional
        How to read the graph's file; see `epa.read_graph`, where the names lack `graph_`.
    seed : int
        For finding communities. It plays no part in a private profile.
    out : path, optional
        Save the profile there.
    progress : callable, optional
        Called now and then with the stage, and the share done or None.
    **reading
        There are no others. A misspelt keyword raises an `InputError` that names the nearest one.

    Returns
    -------
    Profile

    Examples
    --------
    >>> import networkx as nx
    >>> import epa
    >>> profile = epa.profile(nx.karate_club_graph(), attributes="club")
    >>> twin = epa.generate(like=profile)
    >>> twin.graph.n_edges
    78
    """
    refuse_other_keywords(locals(), "reading")
    options, show = Reading.of(locals()), progress or show_nothing
    require_number(option("min_count"), min_count, 1, whole=True)
    require_seed(seed)
    if out is not None:
        require_writable_file(out, inputs=inputs_of(graph, people))
    show("reading", None)
    if epsilon is None:
        if privacy_delta is not None:
            raise InputError(
                f"{option('privacy_delta')} is for a private profile; give {option('epsilon')} too"
            )
        dataset = read_dataset(graph, people, options)
        show("measuring", None)
        measured = measure(dataset, min_count, seed)
    else:
        if min_count != 1:
            raise InputError(_not_private("min_count", "noise hides small counts in its place"))
        found, request = _read_for_privacy(graph, people, options, epsilon, privacy_delta)
        show("measuring", None)
        measured = release(_source(found), request)
        _warn_of_noise(measured, request)
    made = Profile(**vars(measured))
    if out is not None:
        made.save(out)
    return made


def preview_privacy(
    graph: Any = None,
    people: Any = None,
    *,
    epsilon: float,
    privacy_delta: float | None = None,
    **reading: Any,
) -> Outlook:
    """Show which skills and statistics would drown in the noise of a private profile, and release nothing.

    The answer is made from the exact data, so keep it to yourself.

    Parameters
    ----------
    graph, people, epsilon, privacy_delta
        As for `epa.profile`.
    **reading
        The options of `epa.profile` that choose skills and attributes, and that say how to read the files.

    Returns
    -------
    Outlook
        It has a `verdict`, the `signals` by name, and `kept_skills`, `drowned_skills` and `unnamed_skills`.

    Examples
    --------
    >>> import networkx as nx
    >>> import epa
    >>> epa.preview_privacy(nx.karate_club_graph(), epsilon=1).signals["weighted_triangles"].drowns
    True
    """
    known = [field.name for field in fields(Reading)]
    for name in reading.keys() - known:
        raise unknown("option", name, known)
    found, request = _read_for_privacy(graph, people, Reading.of(reading), epsilon, privacy_delta)
    measured = release(_source(found), request, preview=True)
    unnamed = () if request.skills is not None else tuple(sorted(set(found.skills) - set(measured.skills)))
    return outlook_of(measured, unnamed)


def inputs_of(graph: Any, people: Any) -> list[Any]:
    return [graph, *(people if isinstance(people, list | tuple) else [people])]


def _read_for_privacy(
    graph: Any, people: Any, reading: Reading, epsilon: float, delta: float | None
) -> tuple[SparseDataset, Request]:
    delta = _DELTA if delta is None else delta
    require_number(option("epsilon"), epsilon, *_EPSILONS)
    require_number(option("privacy_delta"), delta, _LEAST_DELTA, 0.1)
    if reading.drop_unmatched:
        raise InputError(
            _not_private("drop_unmatched", "one edge would then decide whether a person's skills count")
        )
    if reading.min_share:
        raise InputError(
            _not_private("min_share", f"it goes by exact counts, and {option('top')} by noisy ones")
        )
    if reading.top is not None and reading.skills is not None:
        raise InputError(
            f"with {option('epsilon')}, all of {option('skills')} appear; leave {option('top')} out"
        )
    skills = None if reading.skills is None else tuple(reading.skills)
    require_few_skills(len(skills or ()))
    # Whether somebody is in the graph depends on single edges, so it must decide nothing.
    found = read_all_skills(graph, people, Reading.of(vars(reading) | {"keep_unmatched": True}), literal=True)
    if skills and not found.source:
        raise InputError(
            f"{option('skills')} chooses skills, and no table gives any; give one as {option('people')}"
        )
    _require_size(found.graph.n_nodes, found.graph.n_edges, delta)
    kinds = [choice.kind for choice in attribute_choices(reading.attributes)]
    endorsed = found.endorsements is not None  # by the form of the table, even if no row lies on an edge
    return found, Request(
        float(epsilon), float(delta), bool(found.source), skills, reading.top, kinds, endorsed
    )


def _require_size(nodes: int, edges: int, delta: float) -> None:
    if nodes > MAX_PRIVATE_NODES or edges > MAX_PRIVATE_EDGES:
        raise InputError(
            f"{nodes:,} people and {edges:,} edges are past a private profile's limits of "
            f"{MAX_PRIVATE_NODES:,} and {MAX_PRIVATE_EDGES:,}; use a part of the network"
        )
    large = f"δ is {delta:g}, which is large beside 1 / {nodes:,} people"
    fix = f"give {option('privacy_delta', 10.0 ** -(len(str(nodes)) + 2))} or less"
    if delta * nodes >= 1:
        raise InputError(f"{large}, and would allow whole records to leak; {fix}")
    if delta * nodes >= 0.1:
        log.warning(f"{large}; {fix}")


def _not_private(name: str, reason: str) -> str:
    return f"{option(name)} cannot be made private, since {reason}; leave out it or {option('epsilon')}"


def _source(found: SparseDataset) -> Source:
    return Source(found.skills, found.held, found.attributes, found.keeping)


def _warn_of_noise(measured: Measured, request: Request) -> None:
    """Judge by the released counts alone, so that the owner may pass the warning on."""
    outlook = outlook_of(measured)
    if any(signal.drowns for signal in outlook.signals.values()):
        log.warning(
            f"the network is small for this budget. {outlook.verdict} "
            f"To keep more, and protect less, raise {option('epsilon')}."
        )
    if request.has_skills and not measured.skills:
        log.warning(
            f"no skill is common enough to be named privately; "
            f"if the names are public, give {option('skills')}"
        )
    elif outlook.drowned_skills:
        log.info(
            f"The holders of {len(outlook.drowned_skills):,} skills drown in the noise: "
            f"{listed(outlook.drowned_skills)}"
        )
    for column in measured.columns:
        if not column.missing:
            log.warning(
                f"no value of {column.name!r} is common enough to be named privately, so a twin has none"
            )
