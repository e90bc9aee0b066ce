"""The profile as users have it: they look at it, save it and read it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from epa.arrays import Holdings
from epa.errors import InputError, errors_in
from epa.io import profile_format_1
from epa.io.atomic import PathLike, whole_file
from epa.io.profile_files import measured_from, profile_bytes, read_document, require_unedited
from epa.model.matrix import Matrix
from epa.notebook import html_table, listed
from epa.spelling import command, option
from epa.twins.columns import Column
from epa.twins.estimate import estimate
from epa.twins.profile import NOT_PRIVATE, Measured, Measurement, Privacy, exact
from epa.twins.statistics.arc_options import ARC_OPTIONS
from epa.twins.targets import Targets


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Profile(Measured):
    """Counts that describe a network, from which `epa.generate(like=…)` makes a twin.

    `epa.profile` and `epa.read_profile` return one. Unless it was measured with `epsilon`, it is not private:
    two profiles that differ by one person give away that person's skills and degree.

    Parameters
    ----------
    nodes, directed, skills, columns
        The number of people, whether edges have a direction, the skills' names, and the attributes.
    min_count : int
        What fewer people than this share is pooled or withheld.
    measurements : dict
        By name: the `values`, and the standard deviation of their `noise`.
    settings, privacy
        Of a private profile: what shaped its measurements, and its `epsilon`, `delta`, `rho` and `unit`.
    source : str
        Names the profile in messages.
    communities, skills_per_person, out_degrees, in_degrees, people, arcs, peer_arcs, with_peers : optional
        Exact measurements, each under its own name.
    mutual, triangles, locality, statistics, endorsements : optional
        Likewise.

    Examples
    --------
    >>> import epa
    >>> profile = epa.read_profile("deezer")
    >>> profile.nodes, profile.skills[:2], profile.privacy
    (41773, ('Pop', 'Dance'), None)
    """

    def __init__(
        self,
        *,
        nodes: int,
        directed: bool,
        skills: tuple[str, ...],
        columns: tuple[Column, ...] = (),
        min_count: int = 1,
        measurements: Mapping[str, Measurement] | None = None,
        settings: Mapping[str, int] | None = None,
        privacy: Privacy | None = None,
        source: str = "the profile",
        communities: int | None = None,
        skills_per_person: Any = None,
        out_degrees: Any = None,
        in_degrees: Any = None,
        people: Any = None,
        arcs: Any = None,
        peer_arcs: Any = None,
        with_peers: Any = None,
        mutual: Any = None,
        triangles: Any = None,
        locality: float | None = None,
        statistics: Mapping[str, float | None] | None = None,
        endorsements: Mapping[str, float | None] | None = None,
    ) -> None:
        named = {
            name: value
            for name, value in locals().items()
            if name in profile_format_1.FIELDS and value is not None
        }
        super().__init__(
            nodes=nodes,
            directed=directed,
            skills=skills,
            columns=columns,
            min_count=min_count,
            measurements={
                **(measurements or {}),
                **exact(profile_format_1.values_of(named, directed, len(skills))),
            },
            settings=settings or {},
            privacy=privacy,
            source=source,
        )

    def __getattr__(self, name: str) -> Any:
        if name not in profile_format_1.FIELDS or self.privacy is not None:
            raise AttributeError(f"this Profile has no {name!r}")
        return profile_format_1.field_of(self, name)

    def __repr__(self) -> str:
        private = f", ε = {self.privacy.epsilon:g}" if self.privacy else ""
        return f"Profile({self.nodes:,} nodes, {len(self.skills):,} skills{private})"

    @cached_property
    def targets(self) -> Targets:
        """What a twin is fitted to: an estimate of each count."""
        return estimate(self)

    @property
    def n_arcs(self) -> int:
        """The arcs; an undirected edge is two."""
        return self.targets.n_arcs

    @property
    def pattern(self) -> Matrix:
        """The target M, with an estimate for each count that is withheld or noisy."""
        if not self.skills:
            raise InputError(f"{self.source} has no skills, and so no pattern")
        return Matrix(self.targets.pattern, self.skills, source=self.source)

    @property
    def known_pairs(self) -> Holdings:
        """Which entries of the pattern are not withheld."""
        return self.targets.known_pairs

    def save(self, path: PathLike) -> None:
        """Write the profile as JSON, whole or not at all."""
        with whole_file(path) as scratch:
            scratch.write_bytes(profile_bytes(self))

    def summary(self) -> dict[str, Any]:
        """Return the main figures as JSON can hold them. Those of a private profile are estimates."""
        numbers, tables = self.targets.numbers, (one.values for one in self.measurements.values())
        return {
            "nodes": self.nodes,
            "edges": self.n_arcs // (1 if self.directed else 2),
            "directed": self.directed,
            "skills": len(self.skills),
            "attributes": [column.name for column in self.columns if not column.hidden],
            "communities": len(self.targets.subcommunities),
            "min_count": self.min_count,
            "withheld": sum(int(np.isnan(table).sum()) for table in tables if table.ndim),
            **{name: numbers[name] for name in profile_format_1.STRUCTURE},
            "endorsements": {
                name: numbers[key] for name, key in ARC_OPTIONS.items() if numbers.get(key) is not None
            },
            "privacy": self.privacy and self.privacy._asdict(),
        }

    def overview(self) -> list[tuple[str, str]]:
        """Return the main figures in words, as the rows of a table."""
        facts = self.summary()
        sizes = f"{self.nodes:,} nodes, {facts['edges']:,} {'arcs' if self.directed else 'edges'}"
        sizes = f"about {sizes}" if self.privacy else f"{sizes}, {facts['communities']} communities"
        rows = [("Network", sizes), ("Skills", listed(self.skills) or "none")]
        rows += [("Attributes", listed(facts["attributes"]))] * bool(facts["attributes"])
        structure = {name: facts[name] for name in profile_format_1.STRUCTURE}
        for title, figures in ("Structure", structure), ("Endorsements", facts["endorsements"]):
            known = [
                f"{name.replace('_', ' ')} {value:.3g}"
                for name, value in figures.items()
                if value is not None
            ]
            rows += [(title, ", ".join(known))] * bool(known)
        if self.min_count > 1:
            rows.append(("Withheld", f"{facts['withheld']:,} counts below {self.min_count}"))
        first, *notes = privacy_lines(self)
        return [*rows, ("Privacy", first), *(("", note) for note in notes)]

    def _repr_html_(self) -> str:
        return html_table("Profile", self.overview())


def privacy_lines(profile: Measured) -> list[str]:
    """Return what the profile does and does not protect."""
    if profile.privacy is None:
        return [f"{NOT_PRIVATE} {option('epsilon')} makes a private profile."]
    return [profile.privacy.statement, *profile.privacy.notes]


def read_profile(path: PathLike) -> Profile:
    """Read a profile's file, of any format so far.

    Parameters
    ----------
    path : path
        A file that `epa.profile` wrote, or "deezer" for the profile that is shipped.

    Returns
    -------
    Profile

    Examples
    --------
    >>> import epa
    >>> epa.read_profile("deezer")
    Profile(41,773 nodes, 75 skills)
    """
    with errors_in(path):
        document = read_document(path)
        try:
            profile = Profile(**vars(replace(measured_from(document), source=str(path))))
            # Exact counts are checked first, since a contradiction tells more than a checksum does.
            if profile.privacy is not None:
                require_unedited(document)
            _ = profile.targets
            require_unedited(document)
        except InputError as error:
            raise InputError(f"{error}; use the file as {command('profile')} wrote it") from None
    return profile
