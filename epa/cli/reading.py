"""The commands `info` and `pattern`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import epa
from epa.cli.flag_groups import GRAPH, GRAPH_ALONE, PEOPLE_HELP, SKILL_CHOICE, TABLE, with_flags
from epa.cli.options import Json, Seed
from epa.cli.output import answer, progress_bar, table
from epa.io.atomic import require_writable_file

_SHOWN_SKILLS = 10

_METHODS = "breadth-first, snowball, random-walk, forest-fire or uniform."


@with_flags(GRAPH_ALONE)
def info(
    graph: Annotated[Path, Argument(metavar="GRAPH", help="A graph file, plain or compressed.")],
    seed: Seed = 0,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Read a graph and give its statistics."""
    with progress_bar() as show:
        show("reading", None)
        read = epa.read_graph(graph, **reading)
        show("measuring", None)
        facts = {"format": read.origin["format"], **epa.graph_info(read, seed=seed)}
    answer(facts, _graph_in_words(facts), as_json=as_json)


@with_flags(SKILL_CHOICE, TABLE, GRAPH)
def pattern(
    people: Annotated[Path, Argument(metavar="PEOPLE", help=PEOPLE_HELP)],
    out: Annotated[Path, Option(metavar="FILE", help="The matrix to write, as CSV.")],
    graph: Annotated[Path | None, Option(metavar="FILE", help="The people are this graph's nodes.")] = None,
    nodes: Annotated[int | None, Option(metavar="N", help="There are N people, listed or not.")] = None,
    sample: Annotated[
        str | None, Option(metavar="METHOD", help=f"Measure a sample of --graph: {_METHODS}")
    ] = None,
    sample_size: Annotated[
        float | None, Option(metavar="X", help="The sample's nodes, or their share.  [default: 0.15]")
    ] = None,
    seed: Seed = 0,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Measure a target on real people and their skills."""
    require_writable_file(out, inputs=[people, graph])
    with progress_bar() as show:
        show("measuring", None)
        measured = epa.measure_pattern(
            people, graph=graph, nodes=nodes, sample=sample, sample_size=sample_size, seed=seed, **options
        )
        measured.save(out)
    facts = {**measured.summary(), "out": str(out)}
    answer(facts, _pattern_in_words(facts), as_json=as_json)


def _graph_in_words(facts: dict[str, Any]) -> str:
    def figure(key: str) -> str:
        return "none" if facts[key] is None else f"{facts[key]:.3g}{' (sampled)' * (key in facts['sampled'])}"

    rows = [
        ("Format", "{format}"),
        ("Nodes", "{nodes:,} ({isolated:,} isolated, {endorsable:,} can be endorsed)"),
        ("Edges", "{edges:,}, " + ("directed" if facts["directed"] else "undirected")),
        ("Degree", "mean {mean_degree:.2f}, median {median_degree:g}, from {min_degree:,} to {max_degree:,}"),
        ("Components", "{components:,}, the largest with {largest_component:,} nodes"),
        ("Clustering", figure("clustering")),
        ("Tail exponent", figure("tail_exponent") + ", from degree {tail_start}" * bool(facts["tail_start"])),
        ("Effective diameter", figure("effective_diameter")),
    ]
    if facts["directed"]:
        rows += [
            ("Arcs at a node", "up to {max_in_degree:,} in and {max_out_degree:,} out"),
            ("Reciprocity", figure("reciprocity")),
            (
                "Strong components",
                "{strong_components:,}, the largest with {largest_strong_component:,} nodes",
            ),
        ]
    return table((label, text.format(**facts)) for label, text in rows)


def _pattern_in_words(facts: dict[str, Any]) -> str:
    sampling, people = facts["sampling"], facts["nodes"]
    rows = [["Skill", "Holders", "Share", *(["Whole network", "Typical error"] if sampling else [])]]
    for position, (skill, holders) in enumerate(list(facts["holders"].items())[:_SHOWN_SKILLS]):
        truth = [
            f"{sampling[key][position]:.3f}" for key in ("true_frequencies", "frequency_errors") if sampling
        ]
        rows.append(
            [skill if skill.isprintable() else repr(skill), f"{holders:,}", f"{holders / people:.3f}", *truth]
        )
    lines = [table(rows)]
    if facts["skills"] > _SHOWN_SKILLS:
        lines.append(f"and {facts['skills'] - _SHOWN_SKILLS:,} more")
    if sampling:
        errors = {
            f"This sample of {people:,} in {sampling['population']:,}": sampling["error"],
            f"Typical of {sampling['method']}": sampling["typical_error"],
            "Typical of uniform": sampling["uniform_error"],
        }
        figures = [(label, *(f"{value:.4f}" for value in error.values())) for label, error in errors.items()]
        lines += ["", table([("Error (root mean square)", "Frequencies", "Co-occurrences"), *figures])]
    return "\n".join(
        [*lines, "", f"Wrote {facts['skills']:,} skills, measured on {people:,} people, to {facts['out']}"]
    )


COMMANDS = (pattern, info)
