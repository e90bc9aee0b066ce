"""`epa.rank`: score ranking methods against a network's planted truth."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from epa.analysis.baselines import BASELINES
from epa.analysis.ranking import Scored, score_rankings
from epa.errors import InputError, require_number, unknown
from epa.io.atomic import PathLike, require_writable_file
from epa.io.scores import read_scores
from epa.io.tables.text import plain_suffix
from epa.job.options import is_path
from epa.progress import Show, show_nothing
from epa.report.ranking import ranking_figure, write_ranking
from epa.results.load import load
from epa.results.manifest import read_manifest
from epa.results.names import labels_of
from epa.results.network import Network
from epa.results.truth import TRUTH_FILES
from epa.spelling import option, spelled

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

log = logging.getLogger("epa")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Rankings(Scored):
    """Ranking methods scored against the truth: what `epa.rank` returns.

    Attributes
    ----------
    methods : dict
        `methods[name][measure]` is a mean over the skills, or None if the truth does not give the measure.
    by_skill : dict
        `by_skill[name][skill][measure]` is the value for one skill.

    Examples
    --------
    >>> rankings = epa.rank(epa.generate(nodes=300, expertise=0.5))
    >>> rankings.methods["count"]["spearman"] > 0
    True
    """

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each method and skill, and a column for each measure."""
        import pandas as pd

        rows = {(name, skill): one for name, skills in self.by_skill.items() for skill, one in skills.items()}
        index = pd.MultiIndex.from_tuples(list(rows), names=["method", "skill"])
        return pd.DataFrame(list(rows.values()), index, dtype=float)

    def save(self, path: PathLike) -> None:
        """Write the page, as one HTML file."""
        write_ranking(path, self)

    def plot(self) -> Figure:
        """Draw each measure: a bar for a method's mean, and a dot for each skill."""
        return ranking_figure(self)


def rank(
    network: Network | PathLike,
    scores: Any = None,
    *,
    top: int = 10,
    skills: str | Iterable[str] | None = None,
    out: PathLike | None = None,
    progress: Show | None = None,
) -> Rankings:
    """Score `count`, `pagerank`, `deduction` and your own methods on a network or a result folder.

    Parameters
    ----------
    network : Network or path
        A network or a result folder that was made with `expertise`, `spam` or both.
    scores : path, DataFrame, list or dict, optional
        Your method's table with the columns node, skill and score, where higher is better. For several
        methods, give a list of paths, or a dict of tables by the methods' names.
    top : int
        NDCG and precision look at the first `top` holders of each skill.
    skills : str or list of str, optional
        Rank only these skills. By default, all that have at least two holders.
    out : path, optional
        An HTML page to write.
    progress : callable, optional
        Called now and then as `progress(stage, share)`; `share` may be None.

    Returns
    -------
    Rankings
        `methods[name][measure]` is a mean over the skills. It has `to_frame()`, `plot()` and `save(path)`.

    Examples
    --------
    >>> import epa
    >>> network = epa.generate(nodes=300, expertise=0.5)
    >>> sorted(epa.rank(network).methods)
    ['count', 'deduction', 'pagerank']
    """
    show, tables = progress or show_nothing, _by_name(scores)
    require_number(option("top"), top, 1, whole=True)
    _require_truth(network)
    if out is not None:
        require_writable_file(out, inputs=tables.values())
    show("reading", None)
    made = network if isinstance(network, Network) else load(network)
    columns, labels = _chosen(made, skills), labels_of(made.graph.names)
    own = {
        name: read_scores(table, name, labels, made.skills, made.result.holdings, columns)
        for name, table in tables.items()
    }
    truth = {name: made.reached.get(name) for name in TRUTH_FILES}
    rankings = Rankings(
        by_skill=score_rankings(made, own, columns, int(top), show), top=int(top), truth=truth
    )
    if made.expertise is None:
        log.info(f"There is no expertise to compare with; {option('expertise')} plants one in a new network.")
    if out is not None:
        rankings.save(out)
    return rankings


def _by_name(scores: Any) -> dict[str, Any]:
    if isinstance(scores, Mapping):
        named = [(str(name), table) for name, table in scores.items()]
    else:
        tables = scores if isinstance(scores, list | tuple) else [] if scores is None else [scores]
        named = [(_name_of(table) if is_path(table) else "scores", table) for table in tables]
    taken = set(BASELINES)
    for name, table in named:
        if not is_path(table) and not hasattr(table, "iloc"):
            raise InputError(
                f"the scores {name!r} are a {type(table).__name__}; give a path or a DataFrame with the "
                "columns node, skill and score"
            )
        if name in taken:
            fix = spelled("rename the file", "give a dict of tables by other names")
            raise InputError(
                f"two methods are named {name!r} (the baselines are {', '.join(BASELINES)}); {fix}"
            )
        taken.add(name)
    return dict(named)


def _name_of(path: PathLike) -> str:
    name, suffix = Path(path).name, plain_suffix(path)
    return name[: name.lower().rindex(suffix)] if suffix else Path(path).stem


def _require_truth(network: Any) -> None:
    if not is_path(network) and not isinstance(network, Network):
        raise InputError(f"the network is a {type(network).__name__}; give an epa.Network or a result folder")
    arcs = {"asked": network.asked} if isinstance(network, Network) else read_manifest(Path(network))["arcs"]
    if not TRUTH_FILES.keys() & arcs["asked"].keys():
        raise InputError(
            f"{network if is_path(network) else 'the network'} has no truth to rank against; generate it "
            f"with {option('expertise', 0.5)}, {option('spam', 0.05)} or both"
        )


def _chosen(network: Network, skills: str | Iterable[str] | None) -> list[int]:
    """Return the skills that can be ranked: those with at least two holders."""
    names = network.skills if skills is None else [skills] if isinstance(skills, str) else list(skills)
    for name in names:
        if name not in network.skills:
            raise unknown("skill", name, network.skills)
    columns = sorted(set(map(network.skills.index, names)))
    holders = np.count_nonzero(network.result.holdings, axis=0)
    chosen = [column for column in columns if holders[column] > 1]
    if not chosen:
        which = "no skill" if skills is None else "no chosen skill"
        raise InputError(f"{which} has two holders, so there is nobody to rank; use a commoner skill")
    if len(chosen) < len(columns):
        log.info(f"Skills with fewer than two holders are left out ({len(columns) - len(chosen):,}).")
    return chosen
