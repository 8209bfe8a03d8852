"""The geometry of weights: regions, bounds and the gap. It needs no solver."""

from mcdm_wsm.weightspace.admitted import bounded_weights, domain
from mcdm_wsm.weightspace.cells import Subdivision, TooManyVertices, quick_size
from mcdm_wsm.weightspace.envelope import Envelope
from mcdm_wsm.weightspace.frame import Frame, ranges, simplex
from mcdm_wsm.weightspace.front_regions import Regions, SingleRegions, regions
from mcdm_wsm.weightspace.order import matches, neighbour_order, winners
from mcdm_wsm.weightspace.weight_set import WeightSet

__all__ = [
    "Envelope",
    "Frame",
    "Regions",
    "SingleRegions",
    "Subdivision",
    "TooManyVertices",
    "WeightSet",
    "bounded_weights",
    "domain",
    "matches",
    "neighbour_order",
    "quick_size",
    "ranges",
    "regions",
    "simplex",
    "winners",
]
