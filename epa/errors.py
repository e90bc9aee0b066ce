"""The errors that users see, and the checks that word them alike everywhere."""

import difflib
import math
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path
from typing import cast


class InputError(ValueError):
    """Bad input. The message names the place, the value and the fix.

    Examples
    --------
    >>> import epa
    >>> try:
    ...     epa.Stop(threshold=-1)
    ... except epa.InputError as error:
    ...     print(error)
    threshold is -1; give a number that is at least 0
    """


class SolverError(RuntimeError):
    """A solver failed or broke its contract.

    Examples
    --------
    >>> import epa
    >>> class Lazy(epa.Solver):
    ...     def search(self, problem, run):
    ...         return None
    >>> try:
    ...     epa.generate(nodes=100, solver=Lazy())
    ... except epa.SolverError as error:
    ...     print(error)
    the solver Lazy failed: ...
    """


@contextmanager
def errors_in(place: object) -> Iterator[None]:
    """Put `place` before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `choices`."""
    names = list(choices)
    close = difflib.get_close_matches(str(name), names, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    valid = f"choose from {', '.join(names)}" if names else "there are none to choose from"
    return InputError(f"unknown {kind} {name!r}{hint}; {valid}")


def refuse_other_keywords(arguments: Mapping[str, object], rest: str) -> None:
    """Refuse whatever landed in a function's `**rest`. `arguments` are its `locals()`."""
    for name in cast(Iterable[str], arguments[rest]):
        raise unknown("option", name, sorted(arguments.keys() - {rest}))


def require_number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    whole: bool = False,
    strict: bool = False,
) -> None:
    """Refuse anything but a finite number in [low, high], or in (low, high] when `strict`."""
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        number = int(value) if isinstance(value, Integral) else float(value)
        if abs(number) < 1e300 and number <= high and (number > low if strict else number >= low):
            return
    bounds = [f"{'above' if strict else 'at least'} {low:,}"] if low > -math.inf else []
    bounds += [f"at most {high:,}"] if high < math.inf else []
    wanted = "a whole number" if whole else "a number"
    shown = repr(value) if isinstance(value, str) else value
    raise InputError(f"{name} is {shown}; give {wanted}{' that is ' * bool(bounds)}{' and '.join(bounds)}")


def require_seed(seed: object) -> None:
    require_number("seed", seed, 0, whole=True)


def in_one_line(error: BaseException) -> str:
    """Name the error and the innermost place in the user's code, which is where to look first."""
    frames = traceback.extract_tb(error.__traceback__)
    package = str(Path(__file__).parent)
    own = [
        frame
        for frame in frames
        if not frame.filename.startswith(package) and "-packages" not in frame.filename
    ]
    if not frames:
        return f"{type(error).__name__}: {error}"
    frame = (own or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
