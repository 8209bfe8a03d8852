"""The tolerances on which claims rest. Those that only steer a search stand beside their code."""

FEASIBLE = 1e-6
"""A plan may miss a bound or a row by this much, or less in a model with small units."""

FEASIBLE_PART = 1e-9
"""It may also miss them by this part of their continuous terms."""

WHOLE = 1e-9
"""A value or a bound this close to a whole number is that number, as 0.3 / 0.1 is 3."""

SOLVED_ROUNDING = 1e-14
"""The rounding of a value that comes from a solve with a basis, as a part of its terms."""

QUADRATIC_ROUNDING = 1e-12
"""The same for a value that comes from a quadratic program."""

RAY_ROUNDING = 1e-7
"""An entry of a direction may be off by this part of the largest."""

CANCELLED = 1e-11
"""A sum that is this small a part of its terms is the rounding of a 0."""

ZERO_COST = 1e-11
"""A reduced cost counts as 0 within this part of its terms. That tells very flat vertices apart."""

DUAL_ROUNDING = 1e-13
"""It also does within this part of the largest terms of any reduced cost."""

OPTIMAL = 1e-7
"""An LP's answer is refused if its duals leave room to gain this part of its terms."""

LENIENCY = 1e3
"""Only reduced costs of this many times their rounding count against an LP's optimum."""

REACH = 1e6
"""In a bound from duals, an unbounded variable may move this many times its likely size."""

DUAL_TOLERANCE = 1e-7
"""The solvers' absolute tolerance on reduced costs."""

LP_COST_SIZE = DUAL_TOLERANCE / ZERO_COST
"""An LP's largest cost is scaled to this, so that the solver's tolerance is ours."""

MIP_COST_SIZE = 5e5
"""An integer program's largest cost is scaled to this."""

NO_GAIN = 1e-6
"""Branch and bound prunes a node that gains less, which is 2e-12 of the largest cost."""

COST_ROUNDING = 1e-11
"""Rounding the integers may raise an optimum by this part of its terms."""

FAINT_WEIGHT = 1e-6
"""An objective with a smaller share of the costs counts as unweighted, and gets a tie-break."""

BOUND_ROOM_IN_NOISES = 10.0
"""A bound through a known point leaves it this many times its rounding, to keep it feasible."""

SAME_POINT_IN_NOISES = 100.0
"""Two values of an objective are one if they differ by less than this many times their rounding."""

SAME_POINT = 1e-10
"""Where there is rounding at all, they are also one within this part of the objective's range."""

STEP_ROUNDING = 1e-6
"""An amount within this part of a step of a whole number of steps is that number."""

TIE = 2e-12
"""Weighted sums are equal within this part of the ranges: some thousand times their rounding."""

GAIN_IN_TIES = 50
"""A point is new if it gains this many ties. Real vertices are rarely flatter than 1e-10."""

LEAST_RANGE_IN_NOISES = 1e3
"""A range below this many times the rounding of its objective is no range."""

LEAST_SLACK = 1e-5
"""A solve that may be off by less than this part of the ranges is exact, and proves its point."""

REFUTED = 1e-5
"""A plan refutes a solver's bound if it is better by this part of its size and of the ranges."""

REFUTED_WHOLE = 1e-10
"""Of the terms of its integer variables, which are exact, this part is enough."""

SAME_ON_SEGMENT = 1e-9
"""On a mixed-integer front, values within this part of the ranges are one to the solver."""

NO_IMPROVEMENT, NO_MOVE = 1e-9, 1e-7
"""`improve` sees no gain in this part of the continuous terms, or in so small a move of one."""

SEGMENT_GAIN = 1e-7
"""A segment is proven if no plan gains more on it than this part of the ranges."""

LP_DEPTH, INTEGER_DEPTH = 1e-10, 2e-6
"""The solver's tolerances can hide a gain of this part of the ranges in all objectives at once."""

SAME_VALUE, SAME_VALUE_IN_NOISES = 1e-7, 1e5
"""Near-optimal plans agree in a dimension to within this much of a variable, and so many noises."""

ON_STEP = 1e-3
"""A value this part of a step away from one that an objective can take is on it."""
