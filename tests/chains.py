"""Chains of accelerators for a test to choose, by the names that the route gives them."""

from mcdm_wsm.scalariser.chain import EMPTY, FULL, Chain, current, using

__all__ = ["EMPTY", "FULL", "accelerator", "only", "solver_only", "tuned", "using", "without"]

BY_NAME = {each.name: each for each in FULL.accelerators}
OWN_SEARCHES = ("enumeration", "branch and bound")


def accelerator(name, **thresholds):
    """The accelerator of this name, with other thresholds."""
    kind = BY_NAME[name]
    assert all(hasattr(kind, threshold) for threshold in thresholds)
    return type(kind.__name__, (kind,), thresholds) if thresholds else kind


def only(name, **thresholds):
    return Chain((accelerator(name, **thresholds),))


def without(*names):
    dropped = [BY_NAME[name] for name in names]
    return Chain(tuple(each for each in FULL.accelerators if each not in dropped))


def tuned(name, **thresholds):
    """The whole chain, with other thresholds for one accelerator."""
    changed = accelerator(name, **thresholds)
    return Chain(tuple(changed if each.name == name else each for each in FULL.accelerators))


def solver_only():
    """The present chain without our own searches, so that integer solves reach the solver."""
    kept = (each for each in current().accelerators if each.name not in OWN_SEARCHES)
    return Chain(tuple(kept))
