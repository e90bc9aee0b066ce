"""Export a saved result."""

from pathlib import Path

from epa.io.atomic import default_file, require_writable_file
from epa.results.export import export, format_of
from epa.results.load import load


def export_folder(
    folder: Path, out: Path | None, *, format: str | None, skill: str | None
) -> tuple[Path, int]:
    """Export a saved result, by default to GraphML inside its folder. Return the path and the count."""
    path = out or default_file(folder / f"endorsements.{format_of('', format or 'graphml')}")
    format_of(path, format)  # refused before a large folder is read
    require_writable_file(path)
    return path, export(load(folder), path, format=format, skill=skill)
