"""How long jobs tell a progress bar where they are."""

from collections.abc import Callable
from typing import TypeAlias

Show: TypeAlias = Callable[[str, float | None], None]  # what is being done, and the share of it done
