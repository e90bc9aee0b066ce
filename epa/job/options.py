"""The keyword options of `epa.generate`, sorted into the dataclasses that check them."""

import functools
import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from epa.arguments import Parameters, Returned
from epa.errors import unknown

Group = TypeVar("Group")


@dataclass(frozen=True)
class Options:
    """Keyword arguments by name. None stands for one that is not given."""

    values: Mapping[str, Any]

    @property
    def times(self) -> bool:
        """Whether the network is to be dated."""
        return bool(self.values.get("times"))

    def given(self, group: Any) -> dict[str, Any]:
        """Return the options that are fields of the dataclass `group`."""
        names = (field.name for field in fields(group))
        return {name: self.values[name] for name in names if self.values.get(name) is not None}

    def build(self, group: type[Group]) -> Group:
        return group(**self.given(group))


def suggesting_options(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Answer an unknown keyword with the nearest of the function's own, in an `InputError`."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checking(*arguments: Parameters.args, **options: Parameters.kwargs) -> Returned:
        for name in options:
            if name not in known:
                raise unknown("option", name, known)
        return function(*arguments, **options)

    return checking


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)
