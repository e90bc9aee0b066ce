"""Find solvers by name: built in, installed as an entry point, in a user's file, or a program."""

import hashlib
import importlib
import importlib.metadata
import importlib.util
import inspect
import logging
import sys
from contextlib import redirect_stdout
from dataclasses import MISSING, fields
from pathlib import Path
from types import ModuleType
from typing import Any

from epa.arguments import with_plain_fields
from epa.errors import InputError, unknown
from epa.search.chain import Chain, stages_of
from epa.search.executable.executable import class_for, program_of
from epa.search.executable.program import UnusableProgram, find_program
from epa.search.solver import Solver, changed_parameters, exit_as_failure
from epa.search.spec import PROGRAM_PREFIX, Term, parse_chain

ENTRY_POINT_GROUP = "epa.solvers"
_FILE_MODULE = "epa_plugin_"

log = logging.getLogger("epa")


def as_solver(solver: Solver | str, *, allow_missing: bool = False) -> Solver:
    """Return the solver that text such as "greedy+my.py:Mine(depth=3)" stands for.

    With `allow_missing`, a program that cannot be run gets a warning, and fails when it is to search.
    """
    if isinstance(solver, Solver):
        return with_plain_fields(solver)
    if not isinstance(solver, str):
        raise InputError(f"the solver is {solver!r}; give a name or an instance of a Solver subclass")
    stages = tuple(map(_build, parse_chain(solver)))
    for program in filter(None, map(program_of, stages)):
        try:
            program.require_usable()
        except UnusableProgram as error:
            if not allow_missing:
                raise
            log.warning(f"{error}. Its runs will fail.")
    return stages[0] if len(stages) == 1 else Chain(stages)


def solver_names() -> list[str]:
    installed = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP).names
    return [*built_in_solvers(), *sorted(installed - built_in_solvers().keys())]


def solver_class(name: str) -> type[Solver]:
    if name in built_in_solvers():
        return _checked(getattr(importlib.import_module("epa.solvers"), built_in_solvers()[name]), name)
    for entry in importlib.metadata.entry_points(group=ENTRY_POINT_GROUP, name=name):
        try:
            found = _checked(entry.load(), entry.value)
        except (Exception, SystemExit) as error:
            raise InputError(f"the plug-in {name} ({entry.value}) does not load: {error!r}") from error
        if found.name == found.__name__:
            found.name = name
        return found
    raise unknown("solver", name, [*solver_names(), "FILE.py:Class", f"{PROGRAM_PREFIX}PROGRAM"])


def describe_solvers() -> dict[str, dict[str, Any]]:
    """Return each solver's summary and default parameters. A broken plug-in hides no other."""
    described: dict[str, dict[str, Any]] = {}
    for name in solver_names():
        try:
            cls = solver_class(name)
        except InputError as error:
            described[name] = {"summary": str(error), "parameters": {}}
            continue
        defaults = {field.name: field.default for field in fields(cls) if field.init}
        plain = {key: value for key, value in defaults.items() if isinstance(value, int | float | str | None)}
        described[name] = {"summary": (inspect.getdoc(cls) or "").split("\n")[0], "parameters": plain}
    return described


def plugin_file(solver: Solver) -> Path | None:
    """Return the file that a single solver was loaded from, if it was given as FILE.py:Class."""
    module = type(solver).__module__
    return Path(str(sys.modules[module].__file__)) if module.startswith(_FILE_MODULE) else None


def program_digests(solver: Solver) -> dict[str, bytes]:
    """Return what identifies the code of a single solver that is a program, wherever its files lie."""
    if (program := program_of(solver)) is None:
        return {}
    digests = dict(program.digests)
    words = {f"word {place}": digests.get(word, word.encode()) for place, word in enumerate(program.command)}
    return words | {"parameters": repr(program.parameters).encode()}


def spec_of(solver: Solver) -> str:
    """Return the text that `as_solver` turns back into this solver."""
    return "+".join(map(_stage_spec, stages_of(solver)))


def built_in_solvers() -> dict[str, str]:
    return dict(importlib.import_module("epa.solvers").BUILT_IN)


def _stage_spec(stage: Solver) -> str:
    if program := program_of(stage):
        return f"{PROGRAM_PREFIX}{program.source}{changed_parameters(stage)}"
    path = plugin_file(stage)
    return f"{path}:{type(stage).__name__}{changed_parameters(stage)}" if path else str(stage)


def _class_of(term: Term) -> type[Solver]:
    if term.file is None:
        return solver_class(term.name)
    if term.is_program:
        return class_for(find_program(term.file), term.parameters)
    return _class_in_file(term.file, term.name)


def _build(term: Term) -> Solver:
    cls = _class_of(term)
    known = {field.name: field for field in fields(cls) if field.init}
    for name, value in term.parameters.items():
        if name not in known:
            raise unknown(f"{cls.name} parameter", name, known)
        if not _same_kind(value, default := known[name].default):
            raise InputError(f"{cls.name}: {name} is {value!r}; give a value like its default, {default!r}")
    try:
        with exit_as_failure(cls.name):
            return cls(**term.parameters)
    except (TypeError, ValueError) as error:
        raise InputError(f"{cls.name}: {error}") from error


def _same_kind(value: object, default: object) -> bool:
    if default is MISSING or default is None or value is None:
        return True
    kinds = bool, (int, float), str
    return all(isinstance(value, kind) == isinstance(default, kind) for kind in kinds)


def _class_in_file(path: Path, name: str) -> type[Solver]:
    module = _load_file(path)
    if not hasattr(module, name):
        defined = [key for key, value in vars(module).items() if _is_solver(value)]
        raise InputError(f"{path}: {unknown('solver class', name, defined)}")
    return _checked(getattr(module, name), f"{path}:{name}")


def _load_file(path: Path) -> ModuleType:
    try:
        source = path.expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give the path of the solver's Python file") from None
    location = path.expanduser().resolve()
    name = _FILE_MODULE + hashlib.sha256(bytes(location) + source).hexdigest()[:16]
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, location)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        if str(location.parent) not in sys.path:
            sys.path.append(str(location.parent))  # its neighbours import as they would for a script
        try:
            # From the bytes just hashed: Python's own cache misses an edit made within the same second.
            with redirect_stdout(sys.stderr):  # standard output is for answers
                exec(compile(source, location, "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            raise InputError(f"{path} does not load: {type(error).__name__}: {error}") from error
    return sys.modules[name]


def _is_solver(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Solver) and not inspect.isabstract(value)


def _checked(value: Any, place: str) -> type[Solver]:
    if not _is_solver(value):
        raise InputError(f"{place} is not a solver; subclass epa.Solver and define search(problem, run)")
    found: type[Solver] = value
    return found
