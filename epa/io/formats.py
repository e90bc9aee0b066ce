"""The version that every stored file carries."""

from typing import Any

from epa.errors import InputError, require_number

FORMAT_VERSION = 1


def require_format(version: Any, newest: int = FORMAT_VERSION) -> None:
    """Refuse a file that a later release wrote. Call it inside `errors_in(path)`."""
    require_number("format_version", version, 1, whole=True)
    if version > newest:
        raise InputError(f"format_version is {version} and this epa reads {newest}; upgrade epa")
