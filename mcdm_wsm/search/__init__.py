"""What all methods share: the state of a run, through which they solve, keep and log."""

from mcdm_wsm.search.search import Choosing, Found, Method, Search

__all__ = ["Choosing", "Found", "Method", "Search"]
