"""Run the example in each docstring, in an empty folder."""

import ast
import doctest
import inspect
import re
from pathlib import Path

import pytest

import epa
import epa.solvers

ROOT = Path(__file__).parents[1]
DOCUMENTED = ast.Module, ast.ClassDef, ast.FunctionDef


def examples():
    for path in sorted(path for top in ("epa", "solvers") for path in (ROOT / top).rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if ">>>" in source else ():
            if isinstance(node, DOCUMENTED) and ">>>" in (text := ast.get_docstring(node) or ""):
                name = f"{path.stem}.{getattr(node, 'name', '')}"
                yield pytest.param(text, str(path), node.body[0].lineno - 1, id=name)


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize(("text", "file", "line"), list(examples()))
def test_the_example_prints_what_it_shows(text, file, line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        text, {"epa": epa, "__name__": "__main__"}, file, file, line
    )
    runner, failures = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), []
    assert not runner.run(example, out=failures.append).failed, "".join(failures)


@pytest.mark.parametrize("package", [epa, epa.solvers], ids=["epa", "solvers"])
def test_every_public_name_has_an_example_and_describes_its_parameters(package):
    for name in package.__all__:
        thing = getattr(package, name)
        text = inspect.getdoc(thing)
        assert ">>>" in text, name
        if inspect.isfunction(thing) or package is epa.solvers:
            headings = " ".join(re.findall(r"^[*\w, ]+(?= : |$)", text.partition("Parameters")[2], re.M))
            assert set(inspect.signature(thing).parameters) <= set(re.findall(r"\w+", headings)), name
