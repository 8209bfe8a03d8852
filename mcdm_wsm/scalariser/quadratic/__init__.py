"""Subproblems of a program with convex quadratic objectives.

`weighted` minimises one sum over linear constraints, and checks the answer. `mixing` meets bounds
on quadratic objectives by a series of such sums. `solver` puts the two together and breaks ties.
"""

from mcdm_wsm.scalariser.quadratic.solver import QuadraticSolver

__all__ = ["QuadraticSolver"]
