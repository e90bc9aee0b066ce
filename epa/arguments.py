"""Turn NumPy's numbers into Python's where they enter the public API.

Arithmetic with a NumPy integer keeps its width, so `np.int32(9000) * 300_000` overflows. JSON cannot hold
such a number either.
"""

import functools
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, ParamSpec, TypeVar, cast

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Fields = TypeVar("Fields")

_PYTHON_TYPES = {"b": bool, "i": int, "u": int, "f": float}  # by the kind of a NumPy dtype


def plain(value: Any) -> Any:
    """Return a NumPy number as Python's, also as an item of a list, tuple or dict; all else as it is."""
    if type(value) in (list, tuple):
        return type(value)(map(_plain_number, value))
    if type(value) is dict:
        return {key: _plain_number(item) for key, item in value.items()}
    return _plain_number(value)


def with_plain_numbers(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Pass each argument of `function` through `plain`."""

    @functools.wraps(function)
    def converting(*arguments: Parameters.args, **options: Parameters.kwargs) -> Returned:
        named = {name: plain(value) for name, value in options.items()}
        return function(*map(plain, arguments), **named)

    return converting


def with_plain_fields(parameters: Fields) -> Fields:
    """Return a dataclass, or a copy of it in which the NumPy numbers that a user gave are Python's."""
    instance: Any = parameters
    given = ((field, getattr(instance, field.name)) for field in fields(instance) if field.init)
    converted = {
        field.name: number
        for field, value in given
        if value is not field.default and (number := _plain_number(value)) is not value
    }
    return cast(Fields, replace(instance, **converted)) if converted else parameters


def _plain_number(value: Any) -> Any:
    # Told by the type's module, so that `import epa` need not import NumPy.
    if type(value).__module__ == "numpy" and getattr(value, "shape", None) == ():
        convert = _PYTHON_TYPES.get(getattr(getattr(value, "dtype", None), "kind", ""))
        return convert(value) if convert else value
    return value
