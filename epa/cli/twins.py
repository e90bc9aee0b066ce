"""The commands `profile` and `compare`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import epa
from epa.cli.flag_groups import DATASET, PEOPLE_HELP, with_flags
from epa.cli.options import Json, Seed
from epa.cli.output import answer, progress_bar, table
from epa.cli.results import Folder

RealGraph = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="The real graph, in any format that `info` reads; or none, with endorsements."
    ),
]
RealPeople = Annotated[list[Path] | None, Option(metavar="FILE", help=f"{PEOPLE_HELP} May be repeated.")]


@with_flags(DATASET)
def profile(
    graph: RealGraph = None,
    people: RealPeople = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The profile to write, as JSON.")] = None,
    epsilon: Annotated[
        float | None,
        Option(
            metavar="E", help="Make the profile differentially private; smaller protects more. Try 4 or 1."
        ),
    ] = None,
    privacy_delta: Annotated[
        float | None, Option(metavar="D", help="The δ of that guarantee; 1e-6 unless given.")
    ] = None,
    preview: Annotated[
        bool,
        Option("--preview", help="With --epsilon: show what would drown in the noise, and write nothing."),
    ] = False,
    min_count: Annotated[
        int,
        Option(metavar="N", help="In an exact profile, leave out or pool what fewer than N people share."),
    ] = 1,
    seed: Seed = 0,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Measure a real network, for `generate --like` to make its twin. Only --epsilon makes it private."""
    if preview:
        if epsilon is None:
            raise epa.InputError("--preview shows the noise of a private profile; give --epsilon too")
        return _preview(graph, people, as_json, epsilon=epsilon, privacy_delta=privacy_delta, **reading)
    if out is None:
        raise epa.InputError("say where the profile goes: give --out FILE")
    with progress_bar() as show:
        measured = epa.profile(
            graph,
            people,
            epsilon=epsilon,
            privacy_delta=privacy_delta,
            min_count=min_count,
            seed=seed,
            out=out,
            progress=show,
            **reading,
        )
    answer(
        {**measured.summary(), "out": str(out)},
        table([*measured.overview(), ("Profile", out)]),
        as_json=as_json,
    )


def _preview(graph: Path | None, people: list[Path] | None, as_json: bool, **options: Any) -> None:
    from epa.twins.privacy.outlook import HEADER

    outlook = epa.preview_privacy(graph, people, **options)
    signals = table([HEADER, *(signal.cells() for signal in outlook.signals.values())])
    last = "Nothing was written. This preview is made from the exact data, and is not private."
    parts = outlook.verdict, signals, table(outlook.overview()), last
    answer(outlook.summary(), "\n\n".join(filter(None, parts)), as_json=as_json)


@with_flags(DATASET)
def compare(
    folder: Folder,
    graph: RealGraph = None,
    people: RealPeople = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write a page with plots too, as HTML.")] = None,
    seed: Seed = 0,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Set a result beside the real network. The answer is not private."""
    from epa.analysis.fidelity import HEADER

    with progress_bar() as show:
        found = epa.compare(folder, graph, people, seed=seed, out=out, progress=show, **reading)
    rows = table([HEADER, *(statistic.cells() for statistic in found.statistics.values())])
    text = f"{found.verdict}\n\n{rows}\n\n{found.disclosure}" + f"\nPage: {out}" * bool(out)
    answer({**found.summary(), "out": out and str(out)}, text, as_json=as_json)


COMMANDS = (profile, compare)
