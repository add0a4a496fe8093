"""Which implementation of `Visibility` answers for a site. No other file names one."""

from collections.abc import Sequence

from ..camera import Camera
from ..site import Site
from ..support.linking import by_type
from . import horizons_kernels, stencils_kernels
from .horizons import Horizons
from .sampling import Targets
from .stencils import Stencils
from .visibility import Visibility

see = by_type({each.Viewer: each.see for each in (stencils_kernels, horizons_kernels)})


def visibility_on(site: Site, targets: Targets, cameras: Sequence[Camera]) -> Visibility:
    """Ready for cameras like these."""
    return (Horizons if site.is_uneven else Stencils)(site, targets, cameras)
