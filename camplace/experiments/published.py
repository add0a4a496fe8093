"""What the paper gives for each of its four sites."""

from functools import cache
from importlib import resources

import pandas as pd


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


def by_site(runs: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Each site's short name, and its rows."""
    return [(short_name(str(site)), rows) for site, rows in runs.groupby("site", sort=False)]
