"""Run each page's examples in order, in an empty folder.

A block after "`NAME`:" is saved as that file, a `console` block must print what it shows, and a block
after <!-- not run --> is skipped.
"""

import os
import re
import subprocess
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


def shell(script):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    ran = subprocess.run(
        ["sh", "-ec", script], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert ran.returncode == 0, f"{script}\n{ran.stderr}"
    return ran.stdout


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name)])
def test_the_examples_work(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    variables = {"__name__": "__main__"}
    for file, kind, code in blocks(name):
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif kind == "python":
            exec(compile(code, name, "exec"), variables)
        elif kind == "sh":
            shell(code)
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.M):
                assert shell(command).split() == shown.split()


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(name)):
        page = PAGES[name].parent / file if file else PAGES[name]
        assert page.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_every_flag_is_documented():
    documented = set(re.findall(r"--[\w-]+", "".join(map(text_of, PAGES))))
    commands = typer.main.get_command(app).commands.values()
    flags = {option.opts[0] for command in commands for option in command.params}
    assert {flag for flag in flags if flag.startswith("--")} - documented == set()
