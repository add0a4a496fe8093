"""Table 3, redone with `camplace.paper` on the close reading, over many shifts of the grid."""

from .figures import (
    assumptions_chart,
    climb_chart,
    four_plans,
    published_chart,
    shifts_chart,
    site_and_grids,
    trails,
)
from .judgement import assumptions_table, claims, findings, movement
from .optimum import finer_grids, optimum_note, true_optimum
from .shifts import compare, other_assumptions, shifted
from .table_3 import caption, table

__all__ = [
    "assumptions_chart",
    "assumptions_table",
    "caption",
    "claims",
    "climb_chart",
    "compare",
    "findings",
    "finer_grids",
    "four_plans",
    "movement",
    "optimum_note",
    "other_assumptions",
    "published_chart",
    "shifted",
    "shifts_chart",
    "site_and_grids",
    "table",
    "trails",
    "true_optimum",
]
