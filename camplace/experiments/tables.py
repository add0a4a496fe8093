"""Figures as text, and tables of such text as Markdown and LaTeX."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import pandas as pd

from ..support.words import percent

LACKING = "not available"
_LATEX = str.maketrans(
    {"%": r"\%", "&": r"\&", "#": r"\#", "_": r"\_", "$": r"\$", "{": r"\{", "}": r"\}"}
    | {"–": "--", "×": r"$\times$", "†": r"$\dagger$", "<": "$<$", ">": "$>$", "→": r"$\to$"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
)

Style = Callable[[float], str]


def share(value: float) -> str:
    """In per cent and, as everywhere, never rounded in the plan's favour."""
    return percent(value).removesuffix(" %")


def ratio(value: float) -> str:
    return percent(value, 1).removesuffix(" %")


def times(value: float) -> str:
    """Two figures or so, of a time or of a ratio of times."""
    return f"{value:.2f}" if value < 1 else f"{value:.1f}" if value < 100 else f"{value:.0f}"


def spread(values: pd.Series, style: Style = "{:g}".format, missing: str = "none") -> str:
    """The median, with the least and the most if they differ."""
    known = values.dropna()
    if known.empty:
        return missing
    low, middle, high = (style(each) for each in (known.min(), known.median(), known.max()))
    part = f", {len(known)} of {len(values)} seeds" if len(known) < len(values) else ""
    return (middle if low == high else f"{middle} ({low}–{high})") + part


def describe_machine(table: pd.DataFrame, solver: str = "HIGHS") -> str:
    kinds = table[["cpu", "system", "python", "highspy"]].drop_duplicates().itertuples(index=False)
    words = "{}, {}, Python {}, " + ("HiGHS {}" if solver == "HIGHS" else solver)
    return "; ".join(words.format(*kind) for kind in kinds)


def markdown(shown: pd.DataFrame) -> str:
    head, *body = _lines(shown)
    head[-len(shown.columns) :] = (_joined(name) for name in shown.columns)
    return "".join(f"| {' | '.join(line)} |\n" for line in [head, ["---"] * len(head), *body])


def latex(shown: pd.DataFrame, words: str) -> str:
    """A table that needs the booktabs and graphicx packages."""
    (head, *body), labels = _lines(shown), shown.index.nlevels

    def row(cells: list[str]) -> str:
        return " & ".join(cell.translate(_LATEX) for cell in cells) + r" \\"

    groups = []
    if shown.columns.nlevels > 1:
        head[labels:] = shown.columns.get_level_values(1)
        sizes = Counter(shown.columns.get_level_values(0)).items()
        spans = (
            rf"\multicolumn{{{size}}}{{c}}{{{name.translate(_LATEX)}}}" for name, size in sizes
        )
        groups = ["& " * labels + " & ".join(spans) + r" \\"]
    ruled = [number == 0 or (labels > 1 and bool(cells[0])) for number, cells in enumerate(body)]
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table*}",
        rf"\caption{{{words.translate(_LATEX)}}}",
        r"\resizebox{\textwidth}{!}{%",
        rf"\begin{{tabular}}{{{'l' * labels}{'r' * len(shown.columns)}}}",
        r"\toprule",
        *groups,
        row(head),
        *("\\midrule\n" * rule + row(cells) for rule, cells in zip(ruled, body, strict=True)),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _joined(name: Any) -> str:
    return ": ".join(name) if isinstance(name, tuple) else str(name)


def _lines(shown: pd.DataFrame) -> list[list[str]]:
    """The head and the rows as text. A group's name stands only on its first row."""
    lines = [[*(str(name or "") for name in shown.index.names), *map(str, shown.columns)]]
    group: Any = None
    for label, cells in zip(shown.index, shown.to_numpy(), strict=True):
        first, *rest = label if isinstance(label, tuple) else (label,)
        lines.append(
            [str(each) for each in ("" if rest and first == group else first, *rest, *cells)]
        )
        group = first
    return lines
