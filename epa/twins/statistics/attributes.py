"""Attributes: their values, and how they go with each other, with skills, with degree and along edges.

An exact profile counts their values as traits, in its tables of people and of arcs.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from epa.arrays import Floats
from epa.model.pattern import counts_of
from epa.twins.columns import Column
from epa.twins.counting import marks_of, one_hot
from epa.twins.histogram import spans
from epa.twins.noise.denoising import shrunk, with_margins
from epa.twins.noise.queries import PerUnit, Query, pair_weights, scaled_rows
from epa.twins.noise.weighted_links import SENSITIVITY, ratios_to_chance, weighted_links
from epa.twins.observed import Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Statistic, Steps
from epa.twins.statistics.rows import Basis, Row, total_variation
from epa.twins.targets import Estimate, Targets


class Tables(NamedTuple):
    """In each, the values of all attributes follow each other."""

    people: Floats  # values × values
    with_skills: Floats  # skills × values
    arcs: list[Floats]  # for each attribute, between its own values


class AttributeValues(Statistic[Tables]):
    def queries(self, public: Measured) -> Steps:
        count = len(public.columns)
        if count:
            yield Query(
                "values", "Attributes' values", _values, PerUnit(0, (2 * count) ** 0.5), PerUnit(0, 8)
            )
        if count > 1:
            bound = PerUnit(0, (count * (count - 1)) ** 0.5)
            yield Query("value_pairs", "Attributes against each other", _value_pairs, bound, PerUnit(0, 15))
        if count and public.skills:
            yield Query(
                "skill_values", "Attributes against skills", _skill_values, _skill_bound, PerUnit(0, 35)
            )

    def denoise(self, profile: Measured, targets: Targets) -> None:
        runs, people = targets.layout.columns, targets.people
        for run, listed in zip(runs, spans([column.missing for column in profile.columns]), strict=True):
            sizes = _value_sizes(profile["values"][listed], profile.noise("values"), profile.nodes)
            people.put(run, run, Estimate(np.diag(sizes), np.zeros((len(sizes),) * 2)))
        pairs = list(combinations(runs, 2))
        lengths = [(one.stop - one.start - 1) * (other.stop - other.start - 1) for one, other in pairs]
        for (one, other), cells in zip(pairs, spans(lengths), strict=True):
            rows, columns = targets.sizes[one], targets.sizes[other]
            table = np.outer(rows, columns) / profile.nodes
            noisy = profile["value_pairs"][cells].reshape(table[:-1, :-1].shape)
            table[:-1, :-1] = shrunk(noisy, profile.noise("value_pairs"), table[:-1, :-1]).values
            table = with_margins(table, rows, columns)
            people.put(one, other, Estimate(table, np.minimum(table**2, profile.noise("value_pairs") ** 2)))
        if runs and profile.skills:
            _denoise_with_skills(profile, targets)

    def describe(self, network: Observed, basis: Basis) -> Tables | None:
        if not basis.columns:
            return None
        arcs = [
            np.bincount(codes[network.arcs] @ [column.size, 1], minlength=column.size**2).reshape(
                column.size, -1
            )
            for codes, column in zip(network.codes, network.columns, strict=True)
        ]
        with_skills = (network.skill_marks.T @ marks_of(network.values)).toarray()
        return Tables(
            counts_of(network.values).astype(float), with_skills, [table.astype(float) for table in arcs]
        )

    def expect(self, targets: Targets, basis: Basis) -> Tables:
        layout, people = targets.layout, targets.people.values
        runs = targets.shown_runs
        values = layout.mask(*runs)
        arcs = [targets.arcs.values[run, run] for run in runs]
        return Tables(people[np.ix_(values, values)], people[layout.skills, values], arcs)

    def judge(self, real: Tables, made: Tables, basis: Basis) -> Iterator[Row]:
        runs = spans([column.size for column in basis.columns])
        for column, run, *arcs in zip(basis.columns, runs, real.arcs, made.arcs, strict=True):
            name, shares = column.name, [np.diagonal(one.people)[run] for one in (real, made)]
            gap = total_variation(*shares)
            yield Row(f"values:{name}", f"{name}: values, total variation", 0.02, "skills", gap=gap)
            label = "edges within a value" if column.bins is None else "correlation along edges"
            alike = _alike(column, arcs[0]), _alike(column, arcs[1])
            yield Row(f"edges:{name}", f"{name}: {label}", 0.03, "everything", *alike)
            gap = total_variation(*(table.sum(axis=0) + table.sum(axis=1) for table in arcs))
            yield Row(
                f"degree:{name}", f"{name}: edges at each value, total variation", 0.03, "everything", gap=gap
            )
            if basis.skills:
                gap = total_variation(real.with_skills[:, run], made.with_skills[:, run])
                yield Row(f"skills:{name}", f"{name}: with skills, total variation", 0.05, "skills", gap=gap)
        if len(runs) > 1:
            gap = max(total_variation(real.people[pair], made.people[pair]) for pair in combinations(runs, 2))
            yield Row("attribute_pairs", "Two attributes, largest total variation", 0.05, "skills", gap=gap)


class AttributeLinks(Statistic[None]):
    """The private measurement along edges. Its estimate needs the degree of each value, so it comes later."""

    def queries(self, public: Measured) -> Steps:
        share = 25 / len(public.columns) ** 0.5 if public.columns else 0
        for at, column in enumerate(public.columns):
            count, label = partial(_value_links, at), f"{column.name} along edges"
            yield Query(f"value_links_{at}", label, count, SENSITIVITY, PerUnit(share * 0.8, share))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        for at, run in enumerate(targets.layout.columns):
            sent, received = targets.ends.values[run].T
            table, listed = np.outer(sent, received) / targets.n_arcs, slice(run.start, run.stop - 1)
            if len(table) > 1:
                name, ones = f"value_links_{at}", np.ones(len(table) - 1)
                table[:-1, :-1] *= ratios_to_chance(
                    profile[name], profile.noise(name), targets, listed, ones
                ).values
            table = with_margins(table, sent, received * sent.sum() / received.sum())
            table = table if profile.directed else (table + table.T) / 2
            targets.arcs.values[run, run], targets.arcs.variance[run, run] = table, table


def _alike(column: Column, arcs: Floats) -> float:
    """For a category, the share of the arcs within one value; for a number, the correlation of its bins."""
    arcs = (arcs + arcs.T)[:-1, :-1]
    if not arcs.any():
        return math.nan
    if column.bins is None:
        return float(np.trace(arcs) / arcs.sum())
    ends = arcs.sum(axis=1)
    ranks = np.cumsum(ends) - ends / 2 - ends.sum() / 2
    return float(ranks @ arcs @ ranks / spread) if (spread := ends @ ranks**2) else math.nan


def _values(network: Observed, released: Measured) -> Floats:
    columns = zip(network.codes, network.columns, strict=True)
    return np.concatenate(
        [np.bincount(codes, minlength=column.size)[:-1] for codes, column in columns], dtype=float
    )


def _value_pairs(network: Observed, released: Measured) -> Floats:
    people, runs = counts_of(network.values), spans([column.size for column in network.columns])
    return np.concatenate([people[pair][:-1, :-1].ravel() for pair in combinations(runs, 2)], dtype=float)


def _skill_values(network: Observed, released: Measured) -> Floats:
    weighted = scaled_rows(
        network.skill_marks, pair_weights(network.set_sizes, released.settings["skill_cap"])
    )
    table: Floats = (weighted.T @ marks_of(network.values)).toarray()
    return table


def _skill_bound(released: Measured) -> PerUnit:
    return PerUnit(0, (2 * len(released.columns) * released.settings["skill_cap"]) ** 0.5)


def _value_links(at: int, network: Observed, released: Measured) -> Floats:
    return weighted_links(network, marks_of(one_hot(network.codes[at], network.columns[at].missing)))


def _value_sizes(noisy: Floats, noise: float, nodes: int) -> Floats:
    """Most attributes have no missing values, so a rest that noise could explain is dropped."""
    sizes, rest = np.maximum(noisy, noise / 4), nodes - noisy.sum()
    missing = min(rest, nodes) if rest > 3 * noise * (len(noisy) + 4) ** 0.5 or not len(noisy) else 0.0
    with_missing: Floats = np.r_[sizes * (nodes - missing) / max(sizes.sum(), 1e-9), missing]
    return with_missing


def _denoise_with_skills(profile: Measured, targets: Targets) -> None:
    layout, pairs, noise = targets.layout, targets.weighted_pairs, profile.noise("skill_values")
    assert pairs is not None
    holders = np.maximum(pairs.weight_by_size @ targets.tables["holders_by_size"], 1e-9)
    for run, cells in zip(layout.columns, spans([column.size for column in profile.columns]), strict=True):
        by_chance = np.outer(holders, targets.sizes[run] / profile.nodes)
        found = shrunk(profile["skill_values"][:, cells], noise, by_chance)
        found = found.times((holders / np.maximum(found.values.sum(axis=1), 1e-12))[:, None])
        place = slice(layout.skills.stop + cells.start, layout.skills.stop + cells.stop)
        pairs.counts.values[:, place], pairs.counts.variance[:, place] = found
        targets.people.put(layout.skills, run, found.times((targets.sizes[layout.skills] / holders)[:, None]))
