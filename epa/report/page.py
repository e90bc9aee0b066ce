"""What all reports share: the page template, and figures that travel inside the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2

from epa.io.atomic import PathLike, whole_file
from epa.version import VERSION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",  # the browser has fonts for every user's names
    "svg.hashsalt": "epa",
}


@contextmanager
def figure_style() -> Iterator[None]:
    """Draw and save figures inside this block."""
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def plain_label(text: str, width: int = 28) -> str:
    """Shorten a user's name for an axis, and keep Matplotlib from reading it as mathematics."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    short = printable if len(printable) <= width else printable[: width - 1] + "…"
    return short.replace("$", r"\$")


def embedded(figure: Figure) -> str:
    """Return the figure as the `src` of an <img>."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(drawn.getvalue()).decode()


def write_page(path: PathLike, template: str, *, own: bool = False, **values: Any) -> None:
    """Fill in a template that extends base.html. Every value is escaped.

    `own` says that the page is the report of the folder that it is written to.
    """
    page = _templates().get_template(template).render(version=VERSION, **values)
    with whole_file(path, own=own) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="backslashreplace")


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("epa.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
