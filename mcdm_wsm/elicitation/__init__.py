"""Find the weights by asking which of two plans is better (Benabbou and Perny, 2018).

Each answer cuts a member's polytope of weights. A plan's regret under a weight w is
``w @ z - min(w @ z')`` over all feasible z', where z is a point divided by the ranges. That is
convex in w, so dual bounds at the polytope's vertices bound it for all weights that remain.
"""
