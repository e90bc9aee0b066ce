"""A Sphinx extension that writes docs/reference/ from the code: the commands and the Python API."""

import inspect
import re
from pathlib import Path

import typer
from pygments.lexers import TextLexer

import epa
import epa.solvers
from epa.cli.main import app

# A public name goes on the first page that lists the start of its module.
PAGES = {
    "Twins": ("job.real_network", "job.compare", "io.profiles", "twins"),
    "Problems and graphs": ("model", "growth", "exact"),
    "Search and exact answers": ("search", "job.check", "job.score"),
    "Networks": ("job", "results"),
    "Reading and measuring": ("io", "analysis"),
    "Experiments": ("experiments",),
    "Errors": ("errors",),
}
# What a class inherits from these is not listed with it.
HIDDEN_BASES = "object", "BaseException", "tuple", "Solver", "Measured"


def setup(sphinx):
    sphinx.add_lexer("csv", TextLexer)
    sphinx.connect("builder-inited", lambda sphinx: write_reference(Path(sphinx.srcdir, "reference")))
    sphinx.connect("source-read", link_to_data_pages)
    sphinx.connect("autodoc-process-docstring", polish_docstring, priority=600)  # after Napoleon's


def polish_docstring(sphinx, kind, name, thing, options, lines):
    """Turn `epa.NAME` into a link, and Napoleon's two hyphens into a dash."""
    if kind == "property":  # Napoleon takes the words before a colon for a type
        lines[:] = [*(inspect.getdoc(thing) or "").splitlines(), ""]
    public = "|".join(epa.__all__)
    lines[:] = (re.sub(rf"(?<![`:])`(epa\.(?:{public}))`", r":py:obj:`\1`", line) for line in lines)
    lines[:] = (re.sub(r"(?<= )--(?= |$)", "–", line) for line in lines)


def link_to_data_pages(sphinx, name, source):
    source[0] = re.sub(r"\]\(\.\./instances/(\w+)/README\.md", r"](/reference/data-\1.md", source[0])


def data_pages(instances):
    """Return a page for each README of the shipped data, which lies outside docs/."""
    page = "---\norphan: true\n---\n```{{include}} ../../instances/{}/README.md\n:relative-docs: ../\n```\n"
    return {
        f"data-{path.parent.name}.md": page.format(path.parent.name) for path in instances.glob("*/README.md")
    }


def write_reference(folder):
    pages = {"commands.md": commands_page(), **api_pages(), **data_pages(folder.parents[1] / "instances")}
    folder.mkdir(exist_ok=True)
    for stale in folder.iterdir():
        stale.unlink()
    for name, text in pages.items():
        (folder / name).write_text(text, encoding="utf-8")


def commands_page():
    program = typer.main.get_command(app)
    lines = ["# Commands", "", "`epa COMMAND --help` prints the same.", "", "| Command | Does |", "|---|---|"]
    for name, command in program.commands.items():
        lines.append(f"| [`epa {name}`](#epa-{name}) | {as_markdown(command.get_short_help_str(200))} |")
    for name, command in program.commands.items():
        context = typer.Context(command, info_name=f"epa {name}")
        usage = " ".join(["epa", name, *command.collect_usage_pieces(context)])
        lines += ["", f"## epa {name}", "", "```text", usage, "```", "", as_markdown(command.help)]
        if options := list(filter(None, (one.get_help_record(context) for one in command.params))):
            lines += ["", "| Option | Meaning |", "|---|---|"]
            lines += [
                f"| `{flags.replace('|', '/')}` | {as_markdown(meaning)} |" for flags, meaning in options
            ]
    return "\n".join(lines) + "\n"


def as_markdown(text):
    """Escape a help text, in which only backticks are markup, and set its flags as code."""
    parts = re.split(r"(`[^`]*`|(?<![\w-])--[a-z][\w-]*)", text)
    parts[::2] = (re.sub(r"([\\*_<>|\[\]])", r"\\\1", words) for words in parts[::2])
    parts[1::2] = (f"`{code.strip('`')}`" for code in parts[1::2])
    return "".join(parts)


def api_pages():
    names = {title: [] for title in PAGES}
    for name in sorted(epa.__all__, key=lambda name: (name != "generate", not name.islower(), name)):
        module = inspect.unwrap(getattr(epa, name)).__module__.removeprefix("epa.")
        names[next(title for title, starts in PAGES.items() if module.startswith(starts))].append(name)
    titles = "Networks", *(title for title in PAGES if title != "Networks")  # the main job comes first
    groups = [(title, epa, names[title]) for title in titles]
    groups.insert(-1, ("Solvers", epa.solvers, epa.solvers.__all__))
    pages, overview = {}, heading("Python API", "=")
    for title, module, members in groups:
        current = f".. currentmodule:: {module.__name__}\n\n"
        things = [getattr(module, name) for name in members]
        page = heading(title, "=") + current + "".join(map(entry, things, members))
        if returned := dict.fromkeys(filter(None, map(returned_class, things))):
            page += heading("What these calls return", "-") + "".join(map(returned_entry, returned))
        pages[f"{title.lower().replace(' ', '-')}.rst"] = page
        overview += (
            f".. rubric:: {title}\n\n{current}.. autosummary::\n   :nosignatures:\n\n{indented(members)}\n"
        )
    return pages | {"api.rst": f"{overview}.. toctree::\n   :hidden:\n\n{indented(pages)}"}


def entry(thing, name):
    if inspect.isclass(thing):
        hidden = ", ".join(base for base in HIDDEN_BASES if base != name)
        return f".. autoclass:: {name}\n   :members:\n   :inherited-members: {hidden}\n\n"
    return f".. autofunction:: {name}\n\n"


def returned_class(thing):
    """Return the class of a function's result, if it is one of epa's that has no public name of its own."""
    kind = inspect.signature(thing).return_annotation if inspect.isfunction(thing) else None
    kind = inspect.unwrap(thing).__globals__.get(kind) if isinstance(kind, str) else kind
    is_ours = inspect.isclass(kind) and kind.__module__.startswith("epa.")
    return kind if is_ours and kind.__name__ not in epa.__all__ else None


def returned_entry(kind):
    """Users never make one, so the arguments of its constructor are left out."""
    return f".. currentmodule:: {kind.__module__}\n\n" + entry(kind, f"{kind.__name__}()")


def heading(title, underline):
    return f"{title}\n{underline * len(title)}\n\n"


def indented(lines):
    return "".join(f"   {line}\n" for line in lines)
