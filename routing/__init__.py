"""Roads, what they allow, and the routes that a truck may drive."""

from typing import TYPE_CHECKING

from ..config.common.exports import lazy

if TYPE_CHECKING:
    from .export import load_network, to_geodataframes, to_graph
    from .matrices import distance_matrix
    from .profile import Profile

__all__ = ["Profile", "distance_matrix", "load_network", "to_geodataframes", "to_graph"]
__getattr__ = lazy(
    __name__,
    {
        "Profile": ".profile",
        "distance_matrix": ".matrices",
        "load_network": ".export",
        "to_geodataframes": ".export",
        "to_graph": ".export",
    },
)
