"""The students' copy of a notebook. docs/teaching.md says how a solution is marked."""

import json
import re

_FOLDED = re.compile(r"(?s)<details><summary>A solution</summary>.*?</details>\s*")


def without_solutions(content: bytes) -> bytes:
    """The notebook with no solution in it, and no outputs, since any may have come from one."""
    notebook, kept = json.loads(content), []
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            cell |= {"outputs": [], "execution_count": None}
        else:
            source = _FOLDED.sub("", source).rstrip()
        if source and "solution" not in cell["metadata"].get("tags", ()):
            kept.append(cell | {"source": source.splitlines(keepends=True)})
    return (json.dumps(notebook | {"cells": kept}, indent=1, ensure_ascii=False) + "\n").encode()
