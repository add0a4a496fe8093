"""One declaration gives a setting its check, its flag, its key in the URL and its control."""

import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = """
import bokeh.document, camplace, camplace.cli
from camplace.apps.controls import address, sidebar
from camplace.apps.state import bundled, visit

assert "copy" in camplace.__file__
solve = "solve sevit --method greedy --grid 12 --out plan.json --setback".split()
assert [camplace.cli.main([*solve, value]) for value in ("51", "2.5")] == [2, 0]
assert camplace.load_plan("plan.json").settings.setback == 2.5

controls = sidebar.Controls(visit.Visit(bokeh.document.Document()), lambda: None)
assert address.write(address.query(controls)).count("=") == 1
controls.load(bundled.builtin_site("sevit"), address.read({"setback": "3"}, []).settings)
assert controls.widgets["setback"] in controls.section("Grid")
assert controls.request().settings["setback"] == 3
assert "setback=3" in address.write(address.query(controls))
"""


def test_the_architecture_pages_trial_setting_needs_only_its_declaration(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    declaration = textwrap.dedent(page.split("```text\n")[1].split("```")[0].rstrip(" "))
    package = tmp_path / "copy/camplace"
    shutil.copytree(ROOT / "camplace", package)
    for folder in ("apps", "data"):
        shutil.copytree(ROOT / folder, package / folder)
    settings, end = package / "settings.py", "    # fmt: on\n"
    source = settings.read_text("utf-8")
    settings.write_text(source.replace(end, textwrap.indent(declaration, "    ") + end), "utf-8")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=package.parent, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "setback must be at least 0 and at most 50" in done.stderr
