"""`compare`, on tables that are made by hand and on small real runs."""

import io
import json
import re
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pypdfium2
import pytest
from oracle import field

import camplace
from camplace import Answer, Comparison, InputError
from camplace.cli import main
from camplace.experiments.appendix import charts, phase_two
from camplace.experiments.comparing import suites
from camplace.methods import METHODS
from camplace.methods.at_random import at_random


def table(values, goal=0.95):
    """From {method: [a list of the seeds' values for each case]}. None is short."""
    return pd.DataFrame(
        {"site": f"case {case}", "method": method, "seed": seed, "key": "none", "bound": np.nan}
        | {"coverage_goal": goal, "camera_limit": np.nan if goal else 5, "seconds": 1.0}
        | {"status": "short" if value is None else "feasible", "time_limit": 1.0}
        | dict.fromkeys(["cost", "cameras"] if goal else ["coverage"], value or 1)
        for method, cases in values.items()
        for case, seeds in enumerate(cases)
        for seed, value in enumerate(seeds)
    )


def pair(found, method, other, of="pairs"):
    return getattr(found, of).query("method == @method and other == @other").iloc[0]


def test_a_short_run_is_never_a_cheap_one():
    found = Comparison(table({"a": [[None, None, 8]], "b": [[10, None, 12]], "c": [[10, 10, 11]]}))
    rows = found.table.set_index("method")
    assert np.isnan(rows["median"].a) and rows["median"].b == 12 and rows.least.a == 8
    assert rows.short.tolist() == [2, 1, 0] and rows.gap_to_best.c == 0.25
    assert pair(found, "a", "b")[["wins", "ties", "losses"]].tolist() == [1, 1, 1]
    assert pair(found, "b", "a").effect == pytest.approx(5 / 9)  # 4 of 9 won, and 2 tied


def test_more_coverage_wins_for_a_number_of_cameras():
    found = Comparison(table({"a": [[0.8, 0.9]], "b": [[0.5, 0.6]]}, goal=None))
    assert pair(found, "a", "b")[["wins", "effect"]].tolist() == [2, 1]
    assert found.table.gap_to_best[1] == pytest.approx(0.35 / 0.9)


def test_a_run_that_meets_the_bound_has_no_gap():
    found = Comparison(table({"a": [[35 / 38]]}, goal=None).assign(bound=35 / 38))
    assert found.table.gap_to_bound[0] == 0


@pytest.mark.parametrize("short", [[None, None], [None, 9]])
def test_a_case_where_runs_fall_short_is_still_drawn(short):
    figure = Comparison(table({"a": [short, [7, 8]]}).assign(bound=6)).convergence().figure()
    figure.draw_without_rendering()
    assert [axes.get_xlim()[0] > 0 for axes in figure.axes] == [True, True]
    assert bool(figure.axes[0].texts) == (not any(short))


def test_p_values_are_those_of_counting_by_hand():
    always = {"a": [[1] * 4] * 6, "b": [[2] * 4] * 6}
    found = Comparison(table(always))
    assert pair(found, "a", "b")[["p", "verdict"]].tolist() == [2 / 2**6, "better"]
    assert pair(found, "b", "a", "by_case")[["p", "verdict"]].tolist() == [2 / 70, "worse"]
    three = Comparison(table(always | {"c": [[3] * 4] * 6}))
    assert set(three.pairs.p) == {3 * 2 / 2**6} and len(three.pairs) == 6
    assert set(three.pairs.verdict) == {"too few cases to tell"}
    assert "at least 7, not 6" in three.notes[0] and "Too few seeds" in three.notes[1]


def test_seeds_are_not_cases_and_equals_do_not_differ():
    found = Comparison(table({"a": [[1] * 30], "b": [[2] * 30]}))
    assert pair(found, "a", "b").p == 1 and pair(found, "a", "b", "by_case").p < 0.01
    same = Comparison(table({"a": [[1] * 5] * 8, "b": [[1] * 5] * 8}))
    assert pair(same, "a", "b")[["p", "verdict"]].tolist() == [1, "no difference shown"]


@pytest.mark.parametrize("trials", [15, pytest.param(300, marks=pytest.mark.slow)])
def test_a_random_method_differs_from_itself_no_more_often_than_the_level(trials):
    asked = {"method": at_random, "cameras": 2, "grid": 5}
    draws = [camplace.solve(field(100, 100), seed=n, **asked).coverage for n in range(trials)]
    random, over_cases, within = np.random.default_rng(0), 0, []
    for _ in range(trials):
        values = {name: random.choice(np.add(draws, 0.01), (8, 5)) for name in "ab"}
        found = Comparison(table(values, goal=None))
        over_cases += pair(found, "a", "b").p <= 0.05
        within += [*(found.by_case.query("method == 'a'").p <= 0.05)]
    print(over_cases / trials, np.mean(within))
    for count, size in ((over_cases, trials), (sum(within), len(within))):
        assert count <= 0.05 * size + 2 * (0.05 * 0.95 * size) ** 0.5


def lucky(problem, seed, stop, progress, claim=None):
    random, tally, chosen = np.random.default_rng(seed), problem.tally(), []
    while tally.seen < problem.demand.goal and len(chosen) != problem.settings.cameras:
        chosen.append(int(random.integers(len(problem.positions) * len(problem.poses))))
        tally.add(chosen[-1])
        if stop():
            break
    return Answer(problem.cameras(chosen), claim)


def broken(problem, seed, stop, progress):
    raise ValueError("<b>oops</b>")


NAME = "=<i>|$a_b$"


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    import cloudpickle

    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    methods = {"search": "search", NAME: partial(lucky, claim=1), "broken": broken}
    cases = {
        "paper's": {"site": "sevit-islands"},
        "few": {"site": "sevit", "cameras": 3, "grid": 20},
    }
    store = tmp_path_factory.mktemp("store")
    yield camplace.compare(methods, cases, 2, iterations=20, store=store, progress=False)
    cloudpickle.unregister_pickle_by_value(sys.modules[__name__])


def test_cases_have_their_own_settings_and_methods_equal_cores(found):
    runs = found.runs
    assert len(runs) == 12 and set(runs.cores.dropna()) == {1}
    assert set(runs[runs.case == "few"].camera_limit) == {3}
    done = runs[runs.status != "failed"]
    assert (done.tried > 0).all() and (done.seconds_to_best <= done.seconds).all()
    assert (done[done.method == NAME].tried == done[done.method == NAME].cameras).all()
    known = found.references.loc["paper's"]
    assert known.best == known.bound == runs[runs.case == "paper's"].value.min()
    assert found.references.bound.few < 1  # the claim is not used
    assert pair(found, "search", NAME).wins == pair(found, NAME, "broken").wins == 4
    assert any("broken failed 4 times" in note for note in found.notes)


def test_every_file_states_the_conditions_and_keeps_names_as_text(found, tmp_path):
    files = {
        kind: found.save(tmp_path / f"c.{kind}") for kind in ("html", "md", "tex", "csv", "pdf")
    }
    pages = pypdfium2.PdfDocument(files.pop("pdf"))
    texts = {kind: path.read_text("utf-8-sig") for kind, path in files.items()}
    texts["pdf"] = " ".join(pages[1].get_textpage().get_text_range().split())
    for text in texts.values():
        assert all(w in text for w in ("20 iterations", "1 core ", f"numpy {np.__version__}"))
    assert NAME in texts["pdf"] and not re.search("<[ib]>", texts["html"] + texts["md"])
    assert r"\$a\_b\$" in texts["tex"] and ". 2 cases and 2 seeds" in texts["tex"]
    rows = pd.read_csv(io.StringIO(texts["csv"]))
    assert rows.table.value_counts()["pairs"] == 6 and f"'{NAME}" in set(rows.method)
    with pytest.raises(InputError, match=r"use \.html"):
        found.save(tmp_path / "c.docx")


def test_the_pdf_has_its_conditions_clear_below_the_legend(found, tmp_path):
    for page in pypdfium2.PdfDocument(found.save(tmp_path / "c.pdf")):
        text = page.get_textpage()
        legend, words = (text.search(each).get_next()[0] for each in ("broken", "2 cases"))
        assert text.get_charbox(legend)[1] > text.get_charbox(words)[3]


def test_a_matrix_case_takes_ours_and_a_users_and_a_record_is_recounted(tmp_path, monkeypatch):
    def everything(problem, seed, stop, progress):
        return problem.cameras(range(0, len(problem.positions), 2 - seed))

    worse = suites._table().assign(best=30.0)
    monkeypatch.setattr(suites, "_table", lambda: worse)
    found = camplace.compare(["search", everything], ["AC_10"], 2, iterations=30, store=tmp_path)
    assert found.runs.value.tolist()[2:] == [1452, 2904] and 20 <= found.runs.value[0] < 30
    assert re.match(r"New best for AC_10: 2\d by search.*A recount confirms", found.records[0])
    file = tmp_path / f"{found.runs.key[found.runs.value.idxmin()]}.json"
    record = json.loads(file.read_text())
    record["plan"]["cameras"][0] += 1
    file.write_text(json.dumps(record))
    again = camplace.compare(["search"], ["AC_10"], 2, iterations=30, store=tmp_path)
    assert "A recount denies" in again.records[0]


def test_a_list_of_cases_may_hold_suites(tmp_path, monkeypatch):
    monkeypatch.setitem(suites.SUITES, "walls", ("rooms-3",))
    found = camplace.compare(["greedy"], ["walls", "sevit-islands"], 1, store=tmp_path, grid=12)
    assert found.runs.case.tolist() == ["rooms-3", "sevit-islands"]


def test_each_case_of_each_suite_is_known_until_its_problem_changes():
    for name in suites.SUITES:
        for case in camplace.suite(name).values():
            site = suites.site_named(case["site"])
            asked = {"coverage": 1} if name == "gecco" else {"grid": site.grid, "coarse": 7}
            known = suites.best_known(suites.Run.of(site, "greedy", **asked))
            assert 0 < known.bound <= known.best and known.best_by and known.bound_by
            assert not suites.best_known(suites.Run.of(site, "greedy", pan_step=30, **asked))


@pytest.mark.parametrize(
    ("methods", "more", "cause"),
    [
        ([], {}, "methods is empty"),
        (["serch"], {}, "unknown method"),
        ([lambda: 1, lambda: 2], {}, "two methods are called '<lambda>'"),
        ({"a": {"method": "ga", "grid": 9}}, {}, "cannot have its own grid"),
        (["ga"], {"cases": {"a": {"grid": 9}}}, "needs a site"),
        (["ga"], {"cases": "gecco"}, "only search, exact, greedy take a bare matrix"),
        (["greedy"], {"cases": "gecco", "grid": 9}, "takes no grid"),
        (["ga"], {"seeds": 0}, "seeds must be at least 1"),
        (["ga"], {"seed": 1}, "takes seeds"),
        (["ga"], {"seeds": 50_000}, "past the limit"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(methods, more, cause):
    with pytest.raises(InputError, match=cause):
        camplace.compare(methods, **more)


def test_rivals_can_be_tuned_and_are_named_by_their_parameters():
    asked = {"site": field(200, 200), "cameras": 5, "grid": 15, "iterations": 200}
    asked["start"] = [camplace.Camera(10, 10, 180, 1)] * 5
    for name, change in [
        ("annealing", {"jumps": 1}),
        ("ga", {"size": 5}),
        ("pso", {"social": 0.1}),
    ]:
        usual = camplace.solve(method=name, **asked)
        tuned = camplace.solve(method=camplace.tuned(name, **change), **asked)
        assert tuned.cameras != usual.cameras and tuned.tried == usual.tried == 200
    assert tuned.settings.method == "pso(social=0.1)"
    plan = camplace.solve(field(90, 90), grid=9, method=camplace.tuned("search", hot=0.1))
    assert (plan.settings.time_limit, plan.is_bound_claimed) == (3, False)
    for name, change in [("ga", {"sise": 5}), ("ga", {"size": 2.5}), ("bip", {"hot": 1})]:
        with pytest.raises(InputError, match=r"parameter|size must"):
            camplace.tuned(name, **change)


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"bip", "two-phase", "exact"}))
def test_a_timed_run_says_how_many_plans_it_tried(method, tmp_path):
    start = [camplace.Camera(50, 50, 0, 1)] * 9
    plan = camplace.solve("sevit", method=method, start=start, cameras=9, grid=30, time_limit=0.3)
    assert (
        plan.tried >= 1 and camplace.load_plan(plan.save(tmp_path / "p.json")).tried == plan.tried
    )


def test_the_released_helpers_judge_cost_for_a_coverage_goal():
    runs = table({"greedy": [[40, 40]], "search": [[36, 36]], "lazy": [[None, None]]})
    words = phase_two.in_words(phase_two.against(runs, "method", "greedy"))
    assert "**search**: +10.00 % of the cost saved; better on 1" in words
    assert "**lazy**: one of the two falls short; better on 0 of 1 sites, worse on 1" in words
    shown = phase_two.summary(runs)
    assert shown["case 0, cameras for 95 %"].tolist() == ["40", "36", "short"]
    assert len(charts.anytime(runs).figure().axes[0].lines) == 4  # and the best known


def test_the_command_takes_a_method_from_a_file(tmp_path, capsys):
    (tmp_path / "beside.py").write_text("FIRST = 0")
    (tmp_path / "random.py").write_text(
        "from beside import FIRST\n"
        "def mine(problem, seed, stop, progress, last=1):\n"
        "    return problem.cameras(range(FIRST, last))"
    )
    arguments = ["compare", "greedy", f"{tmp_path}/random.py:mine(last=2)", "--seeds", "1"]
    arguments += ["--cases", "sevit(cameras=2)", "--grid", "12", "--store", str(tmp_path)]
    command = [sys.executable, "-m", "camplace", *arguments, "-o", str(tmp_path / "c.md")]
    subprocess.run(command, check=True, capture_output=True)
    assert "| greedy | mine(last=2) | 1 | 0 | 0 |" in (tmp_path / "c.md").read_text()
    for method, cause in [("none.py:f", "no Python file"), ("ga(size=x)", "plain values")]:
        assert main(["compare", method]) == 2 and cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("cases", "words"),
    [("papr", "did you mean paper"), (["Walls"], "did you mean walls"), ("sevt", "mean sevit")],
)
def test_a_mistyped_case_is_told_of_the_suites(cases, words):
    with pytest.raises(InputError, match=f"{words}.*The suites are paper, wide, walls, gecco"):
        camplace.compare(["greedy"], cases)
