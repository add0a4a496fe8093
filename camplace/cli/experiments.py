"""`camplace paper`, `camplace reproduce` and `camplace notebooks`."""

import textwrap
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, number, whole
from ..settings import DEFAULT_COVERAGE
from ..support.files import write_whole
from ..support.progress import progress_line
from ..support.words import printable
from .outputs import check_outputs, save_plan, write
from .terminal import compile_note, complain, say


def paper(
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where sevit.png and sevit.json go.")
    ] = Path("out"),
    coverage: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of the targets to see.")
    ] = DEFAULT_COVERAGE,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the climb and the search.")] = 0,
) -> None:
    """Run the paper's experiment on Sevit Island once, beside the published figures."""
    coverage, seed = number("coverage", coverage, 0, 1, above=True), whole("seed", seed)
    plan, picture = check_outputs([out / "sevit.json", out / "sevit.png"], ())

    from ..experiments.reproduction.first_run import first_run

    with compile_note(), progress_line() as show:
        result = first_run(coverage, seed, show)
    for line in result.words.splitlines():
        say(textwrap.fill(line, 88))
    say("\nThe two-phase plan, and pictures (a) to (d):")
    save_plan(result.two_phase, [plan])
    write(picture, result.picture.render("png"))


def reproduce(
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the tables and figures go.")
    ] = Path("reproduction"),
    quick: Annotated[
        bool,
        typer.Option("--quick", metavar=" ", help="A trial of a minute or two, with tiny budgets."),
    ] = False,
    store: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Where finished runs are kept.",
            show_default="CAMPLACE_STORE, or your cache",
        ),
    ] = None,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
) -> None:
    """Redo the paper's experiments, and write Table 3, the verdicts and the figures.

    Table 3 comes first, in under ten minutes on two cores; the longer studies follow. If
    it is stopped, it resumes where it was.
    """
    out = check_outputs([out / "table3.csv"], ())[0].parent

    from ..experiments.lab import QUICK, Lab, RunsFailed, chosen_budget
    from ..experiments.reproduce import reproduce as write_all
    from ..experiments.store import Store

    lab = Lab(QUICK if quick else chosen_budget(), Store(store), dask)
    complain(f"Finished runs are kept in {lab.store.folder}")
    try:
        for path in write_all(out, lab):
            say(f"Wrote {printable(str(path))}")
    except RunsFailed as error:
        complain(f"Error: {error}\nThe other runs are kept; run this again to retry these.")
        raise typer.Exit(1) from None


def notebooks(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the copies go.")] = Path(
        "notebooks"
    ),
    without_solutions: Annotated[
        bool,
        typer.Option(
            "--without-solutions", metavar=" ", help="The students' copy: no solutions or outputs."
        ),
    ] = False,
) -> None:
    """Copy the notebooks into a folder of yours. Files that are there already are kept."""
    from ..experiments import students

    bundled = resources.files("camplace.notebooks").iterdir()
    originals = {each.name: each for each in bundled if each.name.endswith((".ipynb", ".png"))}
    folder = folder.expanduser()
    paths = [folder / name for name in sorted(originals)]
    try:
        missing = [path for path in paths if not path.exists()]
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None
    check_outputs(missing, ())
    for path in paths:
        if path in missing:
            content = originals[path.name].read_bytes()
            strip = without_solutions and path.suffix == ".ipynb"
            write_whole(path, students.without_solutions(content) if strip else content)
        say(f"{'Wrote' if path in missing else 'Kept your'} {printable(str(path))}")
    if without_solutions and any(path.suffix == ".ipynb" for path in {*paths} - {*missing}):
        complain("The notebooks that were kept may hold solutions. Hand out a new folder.")
    say(f"Open them with: jupyter lab {printable(str(folder))}")
