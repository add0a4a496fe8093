"""What the paper gives for each of its four sites."""

from collections.abc import Callable
from functools import cache
from importlib import resources

import pandas as pd

PAPERS_CLIMBER = "the paper's"  # in the column `climber`, which only some tables of runs have


@cache
def published() -> pd.DataFrame:
    """The paper's grids, figure numbers and results, by site. NaN is what we do not have."""
    with (resources.files("camplace.data") / "published.csv").open("rb") as file:
        return pd.read_csv(file, index_col="site")


def published_for(site: str) -> pd.Series:
    """The row of a site, by its name in either reading."""
    table = published()
    return table[(table.index == site) | (table.close == site)].iloc[0]


def short_name(site: str) -> str:
    """The first word of the title of a site of the paper's; any other site's own name."""
    table = published()
    return published_for(site).title.split()[0] if site in {*table.index, *table.close} else site


def by_climber(runs: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Each climber's rows, after words such as " with mine". The paper's has no words."""
    if "climber" not in runs:
        return [("", runs)]
    groups = runs.groupby(runs.climber.fillna(PAPERS_CLIMBER), sort=False)
    return [("" if name == PAPERS_CLIMBER else f" with {name}", rows) for name, rows in groups]


def by_site(
    runs: pd.DataFrame, name: Callable[[str], str] = short_name
) -> list[tuple[str, pd.DataFrame]]:
    """Each site's name, and its rows. Those of a user's climber stand apart."""
    return [
        (name(str(site)) + whose, rows)
        for site, of_site in runs.groupby("site", sort=False)
        for whose, rows in by_climber(of_site)
    ]
