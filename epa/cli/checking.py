"""The command `check`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import epa
from epa.cli.flag_groups import GRAPH, with_flags
from epa.cli.options import Force, Json, Seed, Threads
from epa.cli.output import answer, progress_bar, table
from epa.errors import InputError
from epa.io.atomic import require_free_folder

if TYPE_CHECKING:
    from epa.results.answer import Answer

_LINES = 32  # of a witness, on the terminal
_LONGEST = 4_000  # characters of an inequality, on the terminal


@with_flags(GRAPH)
def check(
    target: Annotated[Path | None, Option(metavar="FILE", help="The target M.")] = None,
    graph: Annotated[Path | None, Option(metavar="FILE", help="The graph to realise it on.")] = None,
    nodes: Annotated[int | None, Option(metavar="N", help="Or any connected graph of N nodes.")] = None,
    tolerance: Annotated[
        str, Option(metavar="T", help="Let each entry be off by T, such as 0.005 or 1/200.")
    ] = "0",
    intersections: Annotated[
        Path | None, Option(metavar="FILE", help="Ask instead for sets with the intersection matrix P.")
    ] = None,
    universe: Annotated[
        int | None, Option(metavar="N", help="The elements that the sets may use.  [default: any number]")
    ] = None,
    smallest: Annotated[
        bool, Option("--smallest", help="Find the fewest nodes or elements, up to --nodes or --universe.")
    ] = False,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Answer unknown after this long (inf: never).")
    ] = 60,
    threads: Threads = 1,
    seed: Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Save the answer here, with its witness or certificate.")
    ] = None,
    model: Annotated[
        Path | None, Option(metavar="FILE", help="First write the question for another solver (.mps or .lp).")
    ] = None,
    force: Force = False,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Decide whether a pattern or given intersections can exist."""
    if out:
        require_free_folder(out, force=force, manifest_name="check.json")
    if out and model and model.resolve().is_relative_to(out.resolve()):
        raise InputError(f"{out} is for the answer alone; give --model a place outside it")
    with progress_bar() as show:
        show("checking", None)
        found = epa.check(
            tolerance=_number(tolerance),
            target=epa.read_pattern(target) if target else None,
            graph=graph,
            nodes=nodes,
            intersections=epa.read_matrix(intersections) if intersections else None,
            universe=universe,
            smallest=smallest,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            model=model,
            **reading,
        )
        if out:
            found.save(out, force=force)
    files = {"out": out and str(out), "model": model and str(model)}
    answer(found.summary() | files, "\n".join(_in_words(found, out, model)), as_json=as_json)


def _number(text: str) -> float:
    from epa.io.tables.numbers import to_float

    try:
        return to_float(text.strip(), ".")
    except ValueError as error:
        raise InputError(f"the tolerance is {text!r}; {error}") from None


def _in_words(found: "Answer", out: Path | None, model: Path | None) -> Iterable[str]:
    yield f"{found.verdict}: {found.reason}"
    if (rule := found.inequality) and rule not in found.reason:
        yield f"Violated: {rule if len(rule) <= _LONGEST else 'an inequality that --json gives in full'}"
    if found.witness:
        rows = _witness_rows(found)
        if 1 < len(rows) <= _LINES + 1:
            yield table(rows)
        elif len(rows) > 1 and not out:
            yield "The witness is too long to show; --out saves it."
    if out:
        yield f"Saved in {out}"
    if model:
        yield f"The model is in {model}"


def _witness_rows(found: "Answer") -> list[tuple[str, str]]:
    from epa.results.answer import witness_rows

    sets = found.summary()["sets"]
    if sets and max(map(len, sets.values())) <= _LINES:
        return [("Set", "Elements"), *((name, " ".join(map(str, held))) for name, held in sets.items())]
    return witness_rows(found, _LINES + 1)


COMMANDS = (check,)
