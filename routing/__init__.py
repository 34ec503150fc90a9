"""Roads, what they allow, and the routes that a truck may drive."""

from typing import TYPE_CHECKING

from ..config.common.exports import lazy

if TYPE_CHECKING:
    from .model.profile import Profile
    from .queries.export import load_network, to_geodataframes, to_graph
    from .queries.matrices import distance_matrix

__all__ = ["Profile", "distance_matrix", "load_network", "to_geodataframes", "to_graph"]
__getattr__ = lazy(
    __name__,
    {
        "Profile": ".model.profile",
        "distance_matrix": ".queries.matrices",
        "load_network": ".queries.export",
        "to_geodataframes": ".queries.export",
        "to_graph": ".queries.export",
    },
)
