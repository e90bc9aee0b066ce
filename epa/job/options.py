"""The keyword options of `epa.generate`, sorted into the dataclasses that check them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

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


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)
