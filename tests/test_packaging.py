import ast
import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import epa

ROOT = Path(__file__).parents[1]


def test_every_public_name_loads():
    for name in epa.__all__:
        assert getattr(epa, name).__name__ == name


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    required = project["dependencies"] + extras["cluster"] + extras["private"]
    declared = {re.match(r"[\w-]+", line)[0] for line in required} | {"distributed"}
    imported = set()
    for file in (path for top in ("epa", "solvers") for path in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    providers = packages_distributions()
    libraries = imported - sys.stdlib_module_names - {"epa"}
    assert {
        name for name in libraries if not declared & {*map(str.lower, providers.get(name, [name]))}
    } == set()


def test_every_dependency_has_its_licence_listed():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    page = (ROOT / "docs" / "licences.md").read_text(encoding="utf-8")
    names = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"]}
    assert names - set(re.findall(r"[\w-]+", page)) == set()


def test_make_names_an_unsupported_python():
    refusal = runpy.run_path(ROOT / ".ci/supported.py")["refusal"]
    assert "OR-Tools" in refusal((3, 15)) and "too old" in refusal((3, 10))
    assert refusal((3, 11)) is refusal((3, 14)) is None
