"""Suites of instances, each with a fingerprint and a best known value."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property, partial
from importlib import resources
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from epa.errors import InputError, errors_in, require_number, unknown
from epa.experiments.suites import recipes
from epa.experiments.suites.families import MAX_DRAWS, Entry, Family
from epa.experiments.suites.records import Record, read_record_file
from epa.io.atomic import PathLike
from epa.io.toml_tables import read_toml, table_of, text_of
from epa.model.problem import Problem, is_epa
from epa.notebook import html_table

Made = TypeVar("Made")

_NAME = re.compile(r"\w[\w.-]{0,79}")  # it also names files
_HASHED_BITS = 40  # of each float in a fingerprint; its last few bits may differ between machines
_SHOWN_INSTANCES = 12  # in a notebook


@dataclass(frozen=True, eq=False)
class Instance:
    """A named problem. `best_known` is the least delta known to be possible, and `proved` says none is lower.

    `record` is the best solution that a solver has found, which may fall short of a planted optimum.
    """

    name: str
    _build: Callable[[], Problem] = field(repr=False)
    best_known: float | None = None
    proved: bool = False
    record: Record | None = field(default=None, repr=False)

    @cached_property
    def problem(self) -> Problem:
        """Built on first use, and refused if it differs from the suite's fingerprint or record."""
        return self._build()

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self.problem)


@dataclass(frozen=True)
class Suite:
    """Instances in order. Iterate over it, or index it by an instance's name."""

    name: str
    description: str
    instances: tuple[Instance, ...] = field(repr=False)
    families: tuple[Family, ...] = field(default=(), repr=False)
    path: Path = field(default=Path(), repr=False)  # of its file

    def __iter__(self) -> Iterator[Instance]:
        return iter(self.instances)

    def __len__(self) -> int:
        return len(self.instances)

    def __getitem__(self, name: str) -> Instance:
        for instance in self:
            if instance.name == name:
                return instance
        raise unknown("instance", name, (instance.name for instance in self))

    def _repr_html_(self) -> str:
        """Show what is known without building the instances, which can take minutes."""
        rows: list[tuple[object, ...]] = [
            (one.name, "" if one.best_known is None else one.best_known, "yes" if one.proved else "no")
            for one in self.instances[:_SHOWN_INSTANCES]
        ]
        if len(self) > _SHOWN_INSTANCES:
            rows.append((f"… and {len(self) - _SHOWN_INSTANCES:,} more", "", ""))
        caption = f"Suite {self.name}: {self.description}" if self.description else f"Suite {self.name}"
        return html_table(caption, rows, ["Instance", "Best known delta", "Proved"])

    def select(self, *patterns: str) -> "Suite":
        """Return the instances whose names match any of `patterns`, in which * stands for anything.

        A family stays if all its members do: the instances whose names begin with its name and a dash.
        """
        wanted: set[Instance] = set()
        for pattern in patterns:
            wanted.update([one for one in self if fnmatchcase(one.name, pattern)] or [self[pattern]])
        families = []
        for family in self.families:
            members = {one for one in self if one.name.startswith(f"{family.name}-")}
            if members and members <= wanted:
                families.append(family)
        return replace(self, instances=tuple(one for one in self if one in wanted), families=tuple(families))

    def draw(self, count: int) -> "Suite":
        """Return `count` fresh instances, from each family in turn. A larger count only adds to them."""
        require_number("the number of draws", count, 1, MAX_DRAWS, whole=True)
        if not self.families:
            raise InputError(
                f"these instances of {self.name} include no whole family to draw from; "
                "select all of a family, or describe one under [families] in a suite file"
            )
        turns = islice(
            ((family, family.count + n) for n in range(1, count + 1) for family in self.families), count
        )
        drawn = [_instance(*family.draw(number), self.path) for family, number in turns]
        return replace(self, instances=tuple(drawn), families=())


SuiteLike: TypeAlias = Suite | PathLike | Problem | Mapping[str, Problem]


def load_suite(suite: PathLike) -> Suite:
    """Return a suite of instances, for `bench` and `tune`. An instance's problem is built on first use.

    Parameters
    ----------
    suite : str or path
        The name of a built-in suite, as `epa suites` lists them, or a TOML file.

    Returns
    -------
    Suite
        Iterate over it, or index it by name. `select` narrows it, and `draw` makes fresh instances.

    Examples
    --------
    >>> suite = epa.load_suite("smoke")
    >>> [instance.name for instance in suite.select("dense-*")]
    ['dense-4', 'dense-8']
    >>> suite["dense-4"].problem.n_skills, suite["dense-4"].best_known
    (4, 0.0)
    """
    path = built_in_suites().get(suite) if isinstance(suite, str) else None
    if path is None:
        path = Path(suite).expanduser()
        if not path.suffix and not path.is_file():
            raise unknown("suite", str(suite), [*built_in_suites(), "FILE.toml"])
    tables = read_toml(path)
    with errors_in(path):
        table_of("suite", tables, ["description", "defaults", "instances", "families", "known"])
        defaults = table_of("[defaults]", tables.get("defaults", {}), recipes.SHARED_KEYS)
        families = _each(tables, "families", "family", lambda name, table: Family.of(name, table, defaults))
        listed = _each(
            tables,
            "instances",
            "instance",
            lambda name, table: Entry(name, recipes.complete(table, defaults), {}),
        )
        listed += [family.draw(number) for family in families for number in range(1, family.count + 1)]
        if not listed:
            raise InputError("it has no instances; give a table [instances.NAME] for each")
        names = [entry.name for entry in listed]
        _check_names(names)
        known = table_of("[known]", tables.get("known", {}), names)
        instances = [
            _instance(name, recipe, known.get(name, facts), path.absolute()) for name, recipe, facts in listed
        ]
        description = text_of("description", tables["description"]) if "description" in tables else ""
    return Suite(path.stem, description, tuple(instances), tuple(families), path.absolute())


def record_path(suite_file: Path, instance: str) -> Path:
    return suite_file.parent / "records" / suite_file.stem / f"{instance}.toml"


def built_in_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(str(resources.files("epa.instances"))).glob("*.toml"))}


def as_suite(suite: SuiteLike) -> Suite:
    if isinstance(suite, Suite):
        return suite
    if isinstance(suite, str) or hasattr(suite, "__fspath__"):
        return load_suite(suite)
    named = {"problem": suite} if isinstance(suite, Problem) else suite
    if not isinstance(named, Mapping) or {isinstance(one, Problem) for one in named.values()} != {True}:
        raise InputError(f"the suite is {suite!r}; give a name, a TOML file, or a dict of problems by name")
    _check_names(named)
    return Suite("own", "", tuple(Instance(name, partial(named.__getitem__, name)) for name in named))


def suite_of_one(recipe: recipes.Recipe) -> Suite:
    """Return the suite of one recipe, whose files are looked up from the current folder."""
    return as_suite(recipes.build(recipes.complete(recipe, {}), Path()))


def fingerprint_of(problem: Problem) -> str:
    """Hash all that a solver sees, as integers of one width and byte order."""
    kind = "" if is_epa(problem) else type(problem).__qualname__
    digest = hashlib.sha256(f"{kind} {problem.n_nodes} {problem.n_skills} {problem.graph.directed}".encode())
    digest.update(problem.graph.edges.astype("<i4").tobytes())
    for matrix in problem.target * problem.given, problem.weights:  # a filled entry may differ by machine
        mantissas, exponents = np.frexp(matrix)
        digest.update(np.array([np.rint(np.ldexp(mantissas, _HASHED_BITS)), exponents], "<i8").tobytes())
    return digest.hexdigest()[:16]


def _check_names(names: Iterable[object]) -> None:
    seen = set()
    for name in names:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(f"an instance is named {name!r}; use up to 80 letters, digits, -, _ and .")
        if name.lower() in seen:
            raise InputError(f"two instances are named {name!r}, apart from case; give each its own name")
        seen.add(name.lower())


def _each(tables: Mapping[str, Any], key: str, kind: str, make: Callable[[str, object], Made]) -> list[Made]:
    """Return what `make` gives for each named table under `key`."""
    named, made = tables.get(key, {}), []
    if not isinstance(named, dict):
        raise InputError(f"{key} is {named!r}; give a table [{key}.NAME] for each")
    _check_names(named)
    for name, table in named.items():
        with errors_in(f"{kind} {name}"):
            made.append(make(name, table))
    return made


def _instance(name: str, recipe: recipes.Recipe, facts: object, path: Path) -> Instance:
    with errors_in(f"instance {name}"):
        known: dict[str, Any] = table_of("[known]", facts, ["fingerprint", "delta", "proved"])
        if "delta" in known:
            require_number("delta", known["delta"], 0)
        proved = known.get("proved", False)
        if not isinstance(proved, bool) or (proved and "delta" not in known):
            raise InputError(f"proved is {proved!r}; give true or false, beside a delta")
    record = read_record_file(record_path(path, name))

    def build() -> Problem:
        with errors_in(f"{path}: instance {name}"):
            problem = recipes.build(recipe, path.parent)
            if "fingerprint" in known and known["fingerprint"] != (found := fingerprint_of(problem)):
                raise InputError(
                    f"its fingerprint is {found}, not the recorded {known['fingerprint']}, so its recipe, "
                    "a file or a generator has changed; restore that, or update its entry under [known]"
                )
        if record:
            with errors_in(record_path(path, name)):
                record.holdings(problem)
        return problem

    deltas = [float(x) for x in (known.get("delta"), record.delta if record else None) if x is not None]
    return Instance(name, build, min(deltas, default=None), proved, record)
