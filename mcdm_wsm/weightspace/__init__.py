"""The geometry of weights: regions, bounds and the gap. It needs no solver."""

from mcdm_wsm.weightspace.admitted import bounded_weights, domain
from mcdm_wsm.weightspace.cells import Regions, Subdivision, regions
from mcdm_wsm.weightspace.envelope import Envelope
from mcdm_wsm.weightspace.frame import Frame, ranges, simplex
from mcdm_wsm.weightspace.order import matches, neighbour_order, winners
from mcdm_wsm.weightspace.weight_set import WeightSet

__all__ = [
    "Envelope",
    "Frame",
    "Regions",
    "Subdivision",
    "WeightSet",
    "bounded_weights",
    "domain",
    "matches",
    "neighbour_order",
    "ranges",
    "regions",
    "simplex",
    "winners",
]
