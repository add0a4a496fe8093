"""Which implementation of `Visibility` answers for a site. No other file names one."""

from collections.abc import Sequence

from ..camera import Camera
from ..site import Site
from .sampling import Targets
from .stencils import Stencils
from .stencils_kernels import see
from .visibility import Visibility

__all__ = ["see", "visibility_on"]


def visibility_on(site: Site, targets: Targets, cameras: Sequence[Camera]) -> Visibility:
    """Ready for cameras like these."""
    return Stencils(site, targets, cameras)
