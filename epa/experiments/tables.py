"""Tables of formatted text, for the reports, the terminal and LaTeX."""

import math
import re
from typing import NamedTuple

_LATEX = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "–": "--",
    "†": r"\dag{}",
}


class Cell(NamedTuple):
    text: str
    note: str = ""
    bold: bool = False


class Table(NamedTuple):
    """The first `names` columns hold names, and the others numbers."""

    header: list[str]
    rows: list[list[Cell]]
    names: int = 1


def number(value: float, infinite: str = "∞") -> str:
    if not math.isfinite(value):
        return "–" if math.isnan(value) else infinite
    if value == 0 or 0.01 <= abs(value) < 1e6:
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.2e}")


def percent(share: float) -> str:
    return "–" if math.isnan(share) else "<1%" if 0 < share < 0.01 else f"{share:,.0%}"


def as_latex(table: Table) -> str:
    def escaped(text: str) -> str:
        return "".join(_LATEX.get(sign, sign) for sign in text)

    def written(cell: Cell) -> str:
        text = rf"\textbf{{{escaped(cell.text)}}}" if cell.bold else escaped(cell.text)
        return rf"{text} {{\scriptsize ({escaped(cell.note)})}}" if cell.note else text

    header, *body = (
        " & ".join(map(written, row)) + r" \\" for row in [list(map(Cell, table.header)), *table.rows]
    )
    columns = "l" * table.names + "r" * (len(table.header) - table.names)
    opening = [r"% Needs \usepackage{booktabs}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*opening, header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])
