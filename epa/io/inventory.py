"""Which files of a folder epa wrote. Only these may be replaced or deleted.

A folder's manifest, such as result.json, lists them under "files". For a manifest without that list, they
follow from its other fields.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from epa.io.arrow_input import arrow_file
from epa.io.scratch import PREFIX, files_in, is_inside

EXPORT_COLUMNS = ["endorser", "endorsee", "skill"]

_MANIFESTS = {
    "result.json": "result",
    "check.json": "answer",
    "instances.json": "suite",
    "bench.json": "benchmark",
    "tune.json": "study",
}
# Benchmarks and studies grow file by file, so their manifests have no list.
_EXPERIMENT_FILES = {
    "bench.json": (
        *("runs.jsonl", "runs.csv", "report.html"),
        *("tables/*", "figures/*", "records/*", "holdings/**/*", "ioh/**/*"),
    ),
    "tune.json": ("study.db", "trials.csv", "best.toml", "report.html", "picks/*"),
}
_RESULT_TABLES = "nodes", "edges", "endorsements", "target", "weights", "achieved", "trace"
_INSTANCE_TABLES = "edges", "target", "weights"
# Lines near the top of our XML exports and pages. A tool that saves the file again words them differently.
_EXPORT_SIGNATURES = {
    "endorsements.graphml": b'<key id="skill" for="edge" attr.name="skill" attr.type="string"/>\n',
    "endorsements.gexf": b'<attributes class="edge"><attribute id="skill" title="skill" type="string"/>',
    "ranking.html": b"<title>Rankings against the truth</title>",
}
_EXPORT_NAMES = *_EXPORT_SIGNATURES, "endorsements.parquet"
_HEAD_BYTES = 1024


def list_files(folder: Path, manifest_name: str) -> None:
    """Put the names of all the files in a newly written folder on its manifest."""
    manifest = json.loads((folder / manifest_name).read_bytes())
    manifest["files"] = sorted(files_in(folder))
    (folder / manifest_name).write_bytes(json.dumps(manifest, indent=2).encode() + b"\n")


def own_files(folder: Path, manifest_name: str) -> set[str]:
    """Return the files in `folder` that epa wrote: none, unless `manifest_name` is a manifest of ours."""
    names = _listed_files(folder, manifest_name)
    if names and manifest_name == "result.json":
        names.update(name for name in _EXPORT_NAMES if is_our_export(folder / name))
    return {name for name in names if (folder / name).is_file()}


def owner_of(path: Path) -> tuple[str, Path] | None:
    """Return the kind and the folder of the result, benchmark or the like that `path` is a file of."""
    final = path.resolve()
    if any(part.startswith(PREFIX) for part in final.parts):
        return None  # that folder is still being written
    for folder in final.parents:
        for manifest_name, kind in _MANIFESTS.items():
            for file in (folder / name for name in _listed_files(folder, manifest_name)):
                if file == final or _differ_in_case_alone(file, final):
                    return kind, folder
    return None


def is_our_export(path: Path) -> bool:
    """Return whether `export` or `rank` wrote this file under its default name."""
    try:
        if path.name in _EXPORT_SIGNATURES and path.is_file():
            with path.open("rb") as file:
                return _EXPORT_SIGNATURES[path.name] in file.read(_HEAD_BYTES)
        return path.name == "endorsements.parquet" and path.is_file() and _is_our_parquet(path)
    except (OSError, ValueError):
        return False


def _differ_in_case_alone(one: Path, other: Path) -> bool:
    """macOS takes Report.html for report.html, but does not resolve the one to the other."""
    alike = str(one).casefold() == str(other).casefold()
    return alike and one.exists() and other.exists() and one.samefile(other)


def _listed_files(folder: Path, manifest_name: str) -> set[str]:
    """Return the files that the manifest stands for, whether or not they are still there."""
    try:
        manifest = (
            json.loads((folder / manifest_name).read_bytes()) if (folder / manifest_name).is_file() else {}
        )
        if not isinstance(manifest["format_version"], int):
            return set()
        names = {
            manifest_name,
            *(manifest["files"] if "files" in manifest else _implied_files(folder, manifest_name, manifest)),
        }
        return {name for name in names if is_inside(folder, name)}
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return set()


def _implied_files(folder: Path, manifest_name: str, manifest: dict[str, Any]) -> Iterator[str]:
    if manifest_name == "result.json":
        yield from (f"{table}.csv" for table in _RESULT_TABLES)
        yield "report.html"
        if manifest["graph"]["names"] == "other":
            yield "names.json"
    elif manifest_name == "check.json":
        found, of_sets = manifest["verdict"] == "yes", manifest["question"] == "intersections"
        written = {
            "target.csv": found or not of_sets,
            "intersections.csv": of_sets,
            "witness.csv": found,
            "sets.csv": found and of_sets,
        }
        yield from filter(written.get, written)
    elif manifest_name == "instances.json":
        yield from (f"{name}/{table}.csv" for name in manifest["instances"] for table in _INSTANCE_TABLES)
    for pattern in _EXPERIMENT_FILES.get(manifest_name, ()):
        yield from (path.relative_to(folder).as_posix() for path in folder.glob(pattern))


def _is_our_parquet(path: Path) -> bool:
    from pyarrow import parquet

    with arrow_file(path) as source:
        file = parquet.ParquetFile(source)
        schema, writer = file.schema_arrow, file.metadata.created_by or ""
    return schema.names == EXPORT_COLUMNS and not schema.metadata and writer.startswith("parquet-cpp-arrow")
