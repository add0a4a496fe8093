"""Table 3: its runs, its text and its claims."""

import re
import shutil
import subprocess

import pandas as pd
import pytest

import camplace
from camplace import InputError, paper
from camplace.experiments import reproduction, tables
from camplace.experiments.lab import Lab
from camplace.experiments.store import Store


def made_up(site, coverage_ratios, time_ratios):
    rows = {"site": site, "shift": range(3), "rate": 0.95, "machine": "a_machine & 100%"}
    rows |= {"coverage_ratio": coverage_ratios, "time_ratio": time_ratios, "extra_cameras": 1}
    rows |= {"two_phase_cameras": [8, 9, 9], "two_phase_coverage": [0.94, 0.95999, 0.95]}
    rows |= {"bip_cameras": 8, "bip_coverage": 0.96, "two_phase_seconds": 1.0, "bip_seconds": 2.0}
    return pd.DataFrame(rows)


RUNS = pd.concat(
    [
        made_up("sevit-islands", [0.9, 0.98, 0.99], [0.1, 0.5, 9]),
        made_up("incheon-quays", [0.9, 0.97, 1.2], [0.1, 0.8, 0.9]),
        made_up("busan-quays", [1, 1, 1], [0.1, 1.1, 1.2]),
    ]
)


def test_each_row_is_what_the_paper_module_gives_on_that_shift(tmp_path):
    lab = Lab(store=Store(tmp_path), progress=False)
    runs = reproduction.compare("gangjeong-weir", 2, 0.9, lab=lab)
    for row in runs.itertuples():
        site = reproduction.shifted("gangjeong-weir", row.shift)
        two, direct = paper.two_phase(site, 50, 75, 0.9, row.shift), paper.direct(site, 75, 0.9)
        assert (row.two_phase_cameras, row.bip_cameras) == (len(two.cameras), len(direct.cameras))
        assert row.coverage_ratio == pytest.approx(two.coverage / direct.coverage)
        assert (row.start_coverage, row.targets) == (two.stages[1].coverage, direct.targets)
    assert reproduction.compare("gangjeong-weir", 2, 0.9, lab=lab).equals(runs)  # times too: stored
    with pytest.raises(InputError, match="the close sites are"):
        reproduction.compare("sevit")


def test_a_shift_moves_the_square_by_under_half_a_coarse_cell_and_not_the_ground():
    site = camplace.load_site("busan-quays")
    moved = [reproduction.shifted(site, shift) for shift in range(30)]
    corners = pd.DataFrame(each.bbox for each in moved)
    assert corners[[0, 1]].abs().max(axis=None) <= 10 and corners[0].nunique() == 30
    assert (corners[2] - corners[0]).to_list() == pytest.approx([1000] * 30)
    assert all(each.features == site.features for each in moved)


def test_the_table_has_medians_ranges_and_only_what_was_published():
    table = reproduction.table(RUNS)
    assert list(table.index) == ["Sevit, published", "Sevit", "Incheon", "Busan"]
    assert list(table.loc["Sevit"][:2]) == ["9 (8–9)", "95.00 (94.00–95.99)"]
    assert list(table.loc["Sevit, published", "Ratio"]) == ["98.43", "0.50"]
    assert table.loc["Sevit, published", ("Two-phase", "cameras")] == "not available"
    assert {line.count("|") for line in tables.markdown(table).splitlines()} == {10}


def test_the_claims_follow_the_medians():
    assert reproduction.findings(RUNS).to_numpy().tolist() == [
        ["holds", "holds"],
        ["does not hold", "holds in part"],
        ["holds", "does not hold"],
    ]
    words = reproduction.claims(RUNS)
    assert "holds on Sevit (98.0 %), Busan (100.0 %); it does not hold on Incheon (97.0 %)" in words
    assert "3 shifts, two phases meet the goal on: Sevit 2, Incheon 2, Busan 2" in words


def test_about_half_the_time_is_at_most_0_6():
    outcomes = [made_up("sevit-islands", 1, ratio) for ratio in (0.6, 0.61)]
    assert [reproduction.findings(each).Time.item() for each in outcomes] == [
        "holds",
        "holds in part",
    ]


def test_an_outcome_that_moves_with_an_assumption_is_named():
    lower = made_up("busan-quays", [0.9] * 3, [2] * 3).assign(rate=0.9)
    coverage, _, time, _ = reproduction.movement(
        pd.concat([RUNS, lower]).assign(varied="rate")
    ).split("\n")
    assert coverage.endswith(
        "On Busan the claim does not hold at a rate of 90 %, holds at a rate of 95 %."
    )
    assert time.endswith("No outcome changes.")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    table = tables.latex(reproduction.table(RUNS), reproduction.caption(RUNS))
    head = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "page.tex").write_text(f"{head}\n{table}\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert re.search(r"Output written on page.pdf \(1 page", done.stdout), done.stdout
