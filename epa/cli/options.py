"""Options that several commands share, so that they are spelled and explained alike."""

from pathlib import Path
from typing import Annotated

from typer import Option

from epa.cli.output import reserve_stdout


def _reserve_for_json(asked: bool) -> bool:
    if asked:
        reserve_stdout()
    return asked


Json = Annotated[bool, Option("--json", callback=_reserve_for_json, help="Print one JSON object.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random draws.")]
Threads = Annotated[int, Option(metavar="N", help="Let the search use N threads.")]
Force = Annotated[bool, Option("--force", help="Replace an earlier result in the folder; other files stay.")]
OutFolder = Annotated[Path, Option("--out", metavar="DIR", help="The folder to write.")]
Config = Annotated[
    Path | None, Option(metavar="FILE", help="Settings in TOML, such as best.toml from tune. Flags win.")
]

Threshold = Annotated[
    float | None, Option(metavar="DELTA", help="Stop once delta, the mean squared error, is this small.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Stop after this much search time.")]
Evaluations = Annotated[float | None, Option(metavar="N", help="Stop after N priced moves (inf: never).")]
Stall = Annotated[float | None, Option(metavar="N", help="Stop after N moves without a gain (inf: never).")]
