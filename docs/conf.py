"""Sphinx's settings. The pages stay plain Markdown, which reads well on a git host too."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

project = html_title = "camplace"
extensions = ["myst_parser"]
html_theme = "furo"
html_show_copyright = False
html_math_renderer = "mathml"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
suppress_warnings = ["misc.highlighting_failure"]  # for the examples of CSV


def _front_page(app: Any, name: str, source: list[str]) -> None:
    """The README, with its links as seen from this folder."""
    if name == "index":
        readme = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
        linked = re.sub(r"\]\((?!https?:|#)", "](../", readme).replace("](../docs/", "](")
        pages = re.findall(r"(?m)^\| \[.*?\]\(([\w-]+)\.md\)", linked)
        source[0] = "\n".join([linked, "```{toctree}", ":hidden:", *pages, "```"])


def _typeset(writer: Any, node: Any) -> None:
    """Equations become MathML, which a browser sets with no script from the network."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    markup = convert(node.astext(), display=display)
    writer.body.append(markup.replace("<math ", '<math style="padding: 0.4em 0" ', 1))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.connect("source-read", _front_page)
    app.add_html_math_renderer("mathml", (_typeset, None), (_typeset, None))
