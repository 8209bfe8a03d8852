"""The tolerances on which claims rest. Those that only steer a search stand beside their code."""

FEASIBLE = 1e-6
"""A plan may miss a bound or a row by this much. It is less where the model counts in small units."""

FEASIBLE_PART = 1e-9
"""It may also miss them by this part of their continuous terms."""

SOLVED_ROUNDING = 1e-14
"""The rounding of a value that comes from a solve with a basis, as a part of its terms."""

CANCELLED = 1e-11
"""A sum that is this small a part of its terms is the rounding of a 0."""

ZERO_COST = 1e-11
"""A reduced cost counts as 0 within this part of its terms. That tells very flat vertices apart."""

DUAL_ROUNDING = 1e-13
"""It also does within this part of the largest terms of any reduced cost."""

OPTIMAL = 1e-7
"""An LP's answer is refused if its duals leave room to gain this part of its terms."""
