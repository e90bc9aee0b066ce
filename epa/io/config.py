"""Settings in a TOML file: a solver, stop rules and a weighting. `epa tune` writes one as best.toml."""

import json
import logging
import math
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Floats
from epa.errors import InputError, errors_in, require_number
from epa.io.atomic import PathLike, whole_file
from epa.io.formats import FORMAT_VERSION
from epa.io.toml_tables import range_of, read_toml, table_of, text_of
from epa.model.matrix import diagonal_weights
from epa.model.problem import Problem
from epa.search.spec import parse_chain
from epa.search.stop import Stop
from epa.spelling import option

_RAREST = 1e-7  # one node in the largest graph
_KEPT_BITS = 42  # of the 53 in a float
_SIZED_FORMAT = 2  # adds [sizes]; a file without them is still written as format 1
_RULES = tuple(rule.name for rule in fields(Stop))
_FAR = 4  # times the nodes or the skills that settings were tuned on

log = logging.getLogger("epa")


@dataclass(frozen=True, kw_only=True)
class Weighting:
    """A family of W that carries over between instances.

    The diagonal weighs `diagonal_factor` × √k against 1 elsewhere, and each skill's row is multiplied
    by its frequency to the power −`rarity`. The defaults give the shape of the default W.
    """

    diagonal_factor: float = 1.0
    rarity: float = 0.0

    def __post_init__(self) -> None:
        require_number("diagonal_factor", self.diagonal_factor, 1e-6, 1e6)
        require_number("rarity", self.rarity, -2, 2)

    def matrix(self, target: ArrayLike) -> Floats:
        """Return W for `target`, scaled to mean(W²) = 1 so that no weighting loosens a threshold."""
        weights = self._unscaled(np.asarray(target, dtype=np.float64))
        return rounded_bits(weights / np.sqrt(np.mean(weights**2)))

    def _unscaled(self, target: Floats) -> Floats:
        frequencies = np.diagonal(target)
        rarest = max(_RAREST, frequencies[frequencies > 0].min(initial=1.0))
        rows: Floats = np.maximum(frequencies, rarest)[:, None] ** -float(self.rarity)
        return rows * diagonal_weights(len(target), self.diagonal_factor * len(target) ** 0.5)


def rounded_bits(values: Floats) -> Floats:
    """Drop the last bits, in which one formula differs between machines or orders of operations."""
    mantissas, exponents = np.frexp(values)
    rounded: Floats = np.ldexp(np.rint(np.ldexp(mantissas, _KEPT_BITS)), exponents - _KEPT_BITS)
    return rounded


@dataclass(frozen=True, kw_only=True)
class Sizes:
    """The least and the most nodes and skills that settings were tuned on.

    The stop rules in `scaled` are stated for the most of both, and follow the size of a problem.
    """

    nodes: tuple[int, int]
    skills: tuple[int, int]
    scaled: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in "nodes", "skills":
            object.__setattr__(self, name, range_of(name, getattr(self, name)))
        if not isinstance(self.scaled, list | tuple) or any(rule not in _RULES for rule in self.scaled):
            raise InputError(f"scaled is {self.scaled!r}; give a list of any of {', '.join(_RULES)}")
        object.__setattr__(self, "scaled", tuple(self.scaled))

    def scale(self, stop: Stop, nodes: int, skills: int) -> Stop:
        """Effort grows with nodes × skills. A threshold falls with nodes², as one wrong count's delta does.

        Below the least sizes the rules stay as they are there, since any search needs some effort.
        """
        more_nodes = max(nodes, self.nodes[0]) / self.nodes[1]
        more_cells = more_nodes * max(skills, self.skills[0]) / self.skills[1]
        rules = {
            rule: value for rule, value in stop.rules().items() if rule in self.scaled and value < math.inf
        }
        for rule, value in rules.items():
            if rule == "threshold":
                rules[rule] = value / more_nodes**2
            else:
                rules[rule] = value * more_cells if rule == "time_limit" else math.ceil(value * more_cells)
        return replace(stop, **rules)

    def are_far_from(self, problem: Problem) -> bool:
        sizes = (problem.n_nodes, self.nodes), (problem.n_skills, self.skills)
        return any(not least / _FAR <= size <= most * _FAR for size, (least, most) in sizes)

    def record(self) -> dict[str, Any]:
        """Return them as JSON gives them back."""
        return {name: list(values) for name, values in asdict(self).items()}

    def __str__(self) -> str:
        nodes, skills = (" to ".join(f"{end:,}" for end in sorted(set(x))) for x in (self.nodes, self.skills))
        return f"{nodes} nodes and {skills} skills"


@dataclass(frozen=True, kw_only=True)
class Config:
    """What a settings file holds. Whatever it leaves out keeps its default."""

    solver: str | None = None
    stop: Stop = field(default_factory=Stop)
    weighting: Weighting | None = None
    sizes: Sizes | None = None
    source: str = field(default="", compare=False, repr=False)  # the file that it was read from

    def stop_for(self, problem: Problem) -> Stop:
        """Return the stop rules at the size of `problem`."""
        return self.sizes.scale(self.stop, problem.n_nodes, problem.n_skills) if self.sizes else self.stop

    def rules_under(self, asked: Stop | None, problem: Problem) -> Stop:
        """Return the rules for one search, in which `asked` wins, and warn if the settings do not fit."""
        for warning in self.misfits(problem, asked or Stop()):
            log.warning(warning)
        return (asked or Stop()).over(self.stop_for(problem))

    def misfits(self, problem: Problem, asked: Stop) -> Iterator[str]:
        """Yield warnings about the size of `problem`. The rules in `asked` win over these settings."""
        source = self.source or "the config"
        size = f"{problem.n_nodes:,} nodes and {problem.n_skills:,} skills"
        if self.sizes and self.sizes.are_far_from(problem):
            yield (
                f"{source} was tuned on {self.sizes}, and may not suit {size}; "
                "compare it with the defaults, or tune on instances of this size"
            )
        scaled = self.sizes.scaled if self.sizes else ()
        budget = asked.over(self.stop).evaluations or math.inf
        fixed = asked.evaluations is None and "evaluations" not in scaled
        if fixed and budget < problem.n_nodes * problem.n_skills:
            yield (
                f"{source} has a fixed budget of {budget:,} evaluations, too few to try each flip once "
                f"among {size}; {option('evaluations')} allows more"
            )


def read_config(path: PathLike) -> Config:
    """Read a settings file, such as the best.toml that `epa.tune` writes.

    Parameters
    ----------
    path : path
        A TOML file with any of `solver`, `[stop]`, `[weights]` and `[sizes]`.

    Returns
    -------
    Config
        Settings to pass as `config`. They have `solver`, `stop` and `weighting`, and
        `weighting.matrix(target)` is their W.

    Examples
    --------
    >>> import epa
    >>> from pathlib import Path
    >>> _ = Path("settings.toml").write_text('solver = "annealing"\\n[stop]\\nthreshold = 1e-7')
    >>> config = epa.read_config("settings.toml")
    >>> config.solver, config.stop.threshold
    ('annealing', 1e-07)
    """
    tables = read_toml(path, newest=_SIZED_FORMAT)
    with errors_in(path):
        table_of("settings", tables, ["solver", "stop", "weights", "sizes"])
        solver, weighting, sizes = tables.get("solver"), None, None
        if solver is not None:
            parse_chain(text_of("solver", solver))
        stop = Stop(**table_of("[stop]", tables.get("stop", {}), _RULES))
        if "weights" in tables:
            weighting = Weighting(**table_of("[weights]", tables["weights"], asdict(Weighting())))
        if "sizes" in tables:
            stated = table_of("[sizes]", tables["sizes"], ["nodes", "skills", "scaled"])
            if missing := {"nodes", "skills"} - stated.keys():
                raise InputError(f"[sizes] has no {min(missing)}; give a number, or a range such as [5, 50]")
            sizes = Sizes(**stated)
    return Config(solver=solver, stop=stop, weighting=weighting, sizes=sizes, source=str(path))


def write_config(path: PathLike, config: Config, comments: Iterable[str] = ()) -> None:
    head = "".join(f"# {line}\n" for comment in comments for line in textwrap.wrap(comment, 100))
    version = _SIZED_FORMAT if config.sizes else FORMAT_VERSION
    with whole_file(path, own=True) as scratch:  # a study writes its own best.toml
        scratch.write_text(f"{head}format_version = {version}\n{as_toml(config)}", encoding="utf-8")


def as_toml(config: Config) -> str:
    lines = [] if config.solver is None else [f"solver = {json.dumps(config.solver, ensure_ascii=False)}"]
    weights = {} if config.weighting is None else asdict(config.weighting)
    sizes = {} if config.sizes is None else {key: json.dumps(x) for key, x in config.sizes.record().items()}
    for name, table in ("stop", config.stop.rules()), ("weights", weights), ("sizes", sizes):
        if table:
            lines += ["", f"[{name}]", *(f"{key} = {value}" for key, value in table.items())]
    return "".join(f"{line}\n" for line in lines)
