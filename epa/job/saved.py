"""The jobs on a saved folder: export it, or draw its report again."""

from pathlib import Path

from epa.errors import InputError
from epa.io.atomic import PathLike, default_file, require_writable_file
from epa.spelling import command


def export_folder(
    folder: Path, out: Path | None, *, format: str | None, skill: str | None, numbered_ids: bool
) -> tuple[Path, dict[str, int]]:
    """Export a result, by default to GraphML inside its folder. Return the path, and what it holds."""
    from epa.arcs.endorsed import rows_for
    from epa.results.export import default_name, format_of
    from epa.results.load import load

    path = out or default_file(folder / default_name(format_of("", format or "graphml")))
    has_edges = format_of(path, format) == "npz"  # refused before a long read
    require_writable_file(path)
    network = load(folder)
    network.export(path, format=format, skill=skill, numbered_ids=numbered_ids)
    counts = {"edges": network.graph.n_edges} if has_edges or not network.skills else {}
    return path, {**counts, "endorsements": len(network.arcs.skill[rows_for(network, skill)])}


def redraw(path: PathLike) -> Path:
    """Write report.html from the folder's other files, and return its path."""
    folder = Path(path)
    if (folder / "bench.json").is_file():
        from epa.experiments.bench import benchmark

        benchmark.redraw(folder)
    elif (folder / "tune.json").is_file():
        from epa.experiments.tune import tuning

        tuning.redraw(folder)
    elif (folder / "check.json").is_file():
        raise InputError(f"{path} holds an answer of {command('check')}, with no report; see its check.json")
    else:
        from epa.report.network import write_report
        from epa.results.load import load
        from epa.results.manifest import manifest_of

        network = load(folder)
        write_report(folder / "report.html", network, manifest_of(network, None))
    return folder / "report.html"
