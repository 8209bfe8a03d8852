"""The plain path: a subproblem in, a checked result out."""

from mcdm_wsm.scalariser.scalariser import Scalariser
from mcdm_wsm.scalariser.subproblem import Extension, Result, Subproblem

__all__ = ["Extension", "Result", "Scalariser", "Subproblem"]
