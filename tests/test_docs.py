"""Run each page's examples in order, in an empty folder.

A block after "`NAME`:" is saved as that file, a `console` block must print what it shows, and a block
after <!-- not run --> is skipped.
"""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest
import typer.main

from epa.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
BLOCK = re.compile(r"(?:`([\w-]+\.\w+)`:\s+|(<!-- not run -->)\s+)?^```(\w+)\n(.*?)^```", re.M | re.S)


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name):
    return [(file, kind, code) for file, skip, kind, code in BLOCK.findall(text_of(name)) if not skip]


def run_commands(script, cli):
    """Run lines of `epa …` in this process, which spares each of them seconds of imports."""
    printed = ""
    for line in script.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "epa", f"only epa's commands can be run: {line}"
        ran = cli(*arguments)
        assert ran.code == 0, f"{line}\n{ran.err}"
        printed += ran.out
    return printed


@pytest.mark.usefixtures("blank_figures")
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name)])
def test_the_examples_work(name, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.syspath_prepend(tmp_path)
    variables = {"__name__": "__main__"}
    for file, kind, code in blocks(name):
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif kind == "python":
            exec(compile(code, name, "exec"), variables)
        elif kind == "sh":
            run_commands(code, cli)
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.M):
                assert run_commands(command, cli).split() == shown.split()


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(name)):
        page = PAGES[name].parent / file if file else PAGES[name]
        assert page.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_every_flag_has_the_help_that_the_command_reference_shows():
    commands = typer.main.get_command(app).commands
    parameters = [(name, one) for name in commands for one in commands[name].params]
    assert [(name, one.opts[0]) for name, one in parameters if one.opts[0][0] == "-" and not one.help] == []
