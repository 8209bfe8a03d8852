"""A small set of constraints, bounds and caps that cannot all hold.

This is the deletion filter of Chinneck and Dravnieks (1991), which here drops whole blocks at a
time. What it keeps is infeasible at every moment, so it can stop at any time. Where the relaxation
is infeasible too, the duals of an elastic LP pick the first rows, and integers play no part.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace

import numpy as np
from scipy import sparse

from mcdm_wsm import solvers
from mcdm_wsm.decision import words
from mcdm_wsm.decision.quantities import split_name
from mcdm_wsm.errors import InfeasibleError, LimitReached, SolverError
from mcdm_wsm.numerics.conditioning import row_sizes, whole_bounds
from mcdm_wsm.program import Bools, Floats, Ints, Program
from mcdm_wsm.runtime.limits import Limits
from mcdm_wsm.runtime.supervisor import supervised
from mcdm_wsm.search import Search
from mcdm_wsm.solvers import Status

# The search takes at most these seconds, of which the last part is kept for checking its result.
_SECONDS, _CHECK_SHARE = 10.0, 0.25

# One trial takes at most this part of the time. If it is undecided by then, its block stays.
_TRIAL_SHARE = 0.15

# A set with more members is not reported, unless none of them can be dropped.
_MOST_MEMBERS = 100

# Of each kind, the message lists so many members one by one, and has at most so many entries.
_FEW_MEMBERS, _MOST_ENTRIES = 12, 24

# A family with no more members than this is listed in full.
_SMALL_FAMILY = 3

# More lower bounds of 0 than this are taken as given: they are counted, but not tried or named.
_MOST_SIGNS = 12

# A dual price below this part of the largest is the rounding of a 0.
_NO_PRICE = 1e-9


_most_seconds: ContextVar[float] = ContextVar("most_seconds", default=np.inf)


@contextmanager
def conflicts_within(seconds: float) -> Iterator[None]:
    """Within the block, a conflict is sought for at most so long, since someone is waiting."""
    earlier = _most_seconds.set(seconds)
    try:
        yield
    finally:
        _most_seconds.reset(earlier)


@contextmanager
def naming_conflicts(search: Search, caps: Floats | None = None) -> Iterator[None]:
    """Add a conflict to an `InfeasibleError` that passes, within what is left of the limits.

    `caps` stand in place of the search's own.
    """
    try:
        yield
    except InfeasibleError as error:
        run = search.limits
        solves = None if run.max_solves is None else max(run.max_solves - run.solves, 0)
        limits = Limits(min(_SECONDS, _most_seconds.get(), run.remaining), solves)
        members = _Members(search.program, search.caps if caps is None else caps)
        if not run.interrupted and len(kept := supervised(_Filter(members, limits).run, limits)):
            error.conflict = members.names(kept)
            error.args = (f"{error.args[0]}. These cannot all hold: {members.listed(kept)}",)
        raise


class _Members:
    """What a conflict can have, by number: the rows, the caps, the lower and the upper bounds.

    That a variable is whole or binary always holds, and so do the bounds of those that we added.
    """

    def __init__(self, program: Program, caps: Floats) -> None:
        # Without its quadratic terms a program only has more plans, so a conflict is still one.
        self.program, self._caps = replace(program, squares=()), caps
        self.height = program.m + program.p
        A = sparse.csc_array(sparse.vstack([program.A, sparse.csc_array(program.C)]))
        # Rows of tiny entries would hold to within the solver's tolerance whatever they say.
        sizes = row_sizes(A)
        factors = 1 / np.where(sizes > 0, np.minimum(sizes, 1.0), 1.0)
        self._A = sparse.csr_array(sparse.diags_array(factors) @ A)
        self._low = np.append(program.row_lower, np.full(program.p, -np.inf)) * factors
        self._high = np.append(program.row_upper, caps) * factors
        self._lower, self._upper = whole_bounds(program)
        binary = program.integer & (program.lower == 0) & (program.upper == 1)
        self._always = binary | (np.arange(program.n) >= program.shown)

    def rows(self) -> Ints:
        """The rows and caps that limit anything."""
        return np.flatnonzero(np.isfinite(self._low) | np.isfinite(self._high))

    def bounds(self, rows: Ints) -> Ints:
        """The bounds of the variables in some rows."""
        used = np.zeros(self.program.n, dtype=bool)
        used[self._A[rows].indices] = True
        finite = np.isfinite([self._lower, self._upper]) & used & ~self._always
        return self.height + np.flatnonzero(finite)

    def split(self, members: Ints) -> tuple[Ints, Ints]:
        """The members to be named, and the lower bounds of 0 where those are too many for that."""
        zero = np.isin(members, self.height + np.flatnonzero(self._lower == 0))
        zero &= zero.sum() > _MOST_SIGNS
        return members[~zero], members[zero]

    def only(self, members: Ints) -> Program:
        """The program of these members alone, with the variables that its rows hold."""
        rows, held = members[members < self.height], np.tile(self._always, (2, 1))
        held.flat[members[members >= self.height] - self.height] = True
        A = self._A[rows]
        columns = np.unique(A.indices) if A.nnz else np.zeros(1, dtype=int)
        return replace(
            self.program,
            C=np.zeros((1, len(columns))),
            A=sparse.csc_array(A[:, columns]),
            row_lower=self._low[rows],
            row_upper=self._high[rows],
            lower=np.where(held[0], self._lower, -np.inf)[columns],
            upper=np.where(held[1], self._upper, np.inf)[columns],
            integer=self.program.integer[columns],
        )

    def names(self, members: Ints) -> tuple[str, ...]:
        """The names of the constraints, the capped objectives and the bounded variables."""
        return tuple(dict.fromkeys(map(self._name, self.split(members)[0].tolist())))

    def listed(self, members: Ints) -> str:
        """The members by kind, such as ``the constraints a and b; the bound x at most 4``."""
        program, (members, signs) = self.program, self.split(members)
        kinds = np.searchsorted([program.m, self.height], members, "right")
        capped = np.isin(program.m + np.arange(program.p), members)
        rows, bounds = members[kinds == 0].tolist(), members[kinds == 2].tolist()
        caps = words.limits(program, program.to_user(np.where(capped, self._caps, np.inf)))
        texts = {
            "constraint": (len(rows), self._by_family(rows, self._name)),
            "bound": (len(bounds), self._by_family(bounds, self._bound)),
            "cap": (len(caps), caps),
        }
        parts = [
            f"the {kind}{'s' if count > 1 else ''} {words.listed(entries)}"
            for kind, (count, entries) in texts.items()
            if count
        ]
        if len(signs):
            parts.append(f"that {len(signs):,} of their variables are nonnegative")
        return "; ".join(parts)

    def _by_family(self, members: list[int], text: Callable[[int], str]) -> list[str]:
        """Entries in which a long family, such as the hours of one constraint, hides no other."""
        families: dict[tuple[object, ...], list[int]] = {}
        for member in members:
            stem, index = split_name(self._name(member))
            families.setdefault((stem, *map(str.isdigit, index)), []).append(member)
        groups = [[member] for member in members]
        if len(members) > _FEW_MEMBERS and len(families) > 1:
            groups = []
            for family in sorted(families.values(), key=len):
                groups += [[each] for each in family] if len(family) <= _SMALL_FAMILY else [family]
        entries = [
            f"{text(first)} (and {len(rest):,} like it)" if rest else text(first)
            for first, *rest in groups[:_MOST_ENTRIES]
        ]
        if left_out := sum(map(len, groups[_MOST_ENTRIES:])):
            entries.append(f"{left_out:,} more")
        return entries

    def _name(self, member: int) -> str:
        program = self.program
        if member < program.m:
            return program.row_names[member] if program.row_names else f"c{member + 1}"
        if member < self.height:
            return program.objective_names[member - program.m]
        return program.variable_names[(member - self.height) % program.n]

    def _bound(self, member: int) -> str:
        upper, j = divmod(member - self.height, self.program.n)
        value = words.number((self.program.upper if upper else self.program.lower)[j], 12)
        return f"{self._name(member)} at {'most' if upper else 'least'} {value}"


class _Trial:
    """The budget of one solve: its own few seconds, within the limits of the whole search."""

    def __init__(self, limits: Limits, seconds: float) -> None:
        self._limits, self._left_at_end = limits, max(limits.remaining - seconds, 0.0)
        self.check, self.charge, self.spend = limits.check, limits.charge, limits.spend

    @property
    def remaining(self) -> float:
        return self._limits.remaining - self._left_at_end

    def expired(self) -> str | None:
        return self._limits.expired() or ("time_limit" if self.remaining <= 0 else None)


class _Filter:
    """One search for a conflict. Every trial has a fresh solver."""

    def __init__(self, members: _Members, limits: Limits) -> None:
        self._members, self._limits, self._seconds = members, limits, limits.remaining
        self._backend = solvers.backend()
        self._integer = bool(members.program.integer.any())
        self._finished = True

    def run(self) -> Ints:
        """The members of a conflict that a second solve has confirmed, or none."""
        members, rows = self._members, self._members.rows()

        def with_bounds(rows: Ints) -> Ints:
            return np.append(rows, members.bounds(rows))

        with suppress(LimitReached):
            priced = rows[self._priced(members.only(with_bounds(rows)))]
            if len(priced) and self._infeasible(with_bounds(priced), integer=False):
                rows, self._integer = priced, False
            rows = self._reduced(rows, with_bounds)
            bounds, signs = members.split(members.bounds(rows))
            bounds = self._reduced(bounds, lambda kept: np.concatenate([rows, signs, kept]))
            kept = np.concatenate([rows, signs, bounds])
            small = self._finished or len(rows) + len(bounds) <= _MOST_MEMBERS
            self._backend = self._backend.untuned()
            if small and self._infeasible(kept, integer=self._integer, share=1.0):
                return kept
        return rows[:0]

    def _reduced(self, kept: Ints, completed: Callable[[Ints], Ints]) -> Ints:
        """Drop all that can go: first the whole, then halves, and at last single members."""
        size = len(kept)
        while size:
            at = 0
            while at < len(kept):
                if self._spent():
                    self._finished = False
                    return kept
                rest = np.delete(kept, slice(at, at + size))
                if self._infeasible(completed(rest), integer=self._integer):
                    kept = rest
                else:
                    at += size
            size = 0 if size == 1 else (min(size, len(kept)) + 1) // 2
        return kept

    def _spent(self) -> bool:
        """Whether only the time and the solve for the last check are left."""
        limits = self._limits
        last = limits.max_solves is not None and limits.solves + 1 >= limits.max_solves
        return last or limits.remaining < _CHECK_SHARE * self._seconds

    def _infeasible(self, members: Ints, *, integer: bool, share: float = _TRIAL_SHARE) -> bool:
        if not (members < self._members.height).any():
            return False
        program = self._members.only(members)
        with suppress(SolverError):
            solver = self._open(program, share, integer=integer and bool(program.integer.any()))
            return solver.solve().status is Status.INFEASIBLE
        return False

    def _priced(self, program: Program) -> Bools:
        """The rows that keep the relaxation's largest violation above 0, if it is.

        The duals of a basic solution pick a single conflict (Gleeson and Ryan, 1990).
        """
        low, high = (np.flatnonzero(np.isfinite(s)) for s in (program.row_lower, program.row_upper))
        A, rows = sparse.csr_array(program.A), np.append(low, high)
        sizes = np.maximum(row_sizes(program.A), 1.0)[rows]
        elastic = replace(
            program,
            C=np.append(np.zeros(program.n), 1.0)[None],
            A=sparse.csc_array(sparse.hstack([sparse.vstack([-A[low], A[high]]), -sizes[:, None]])),
            row_lower=np.full(len(rows), -np.inf),
            row_upper=np.append(-program.row_lower[low], program.row_upper[high]),
            lower=np.append(program.lower, 0.0),
            upper=np.append(program.upper, np.inf),
            integer=np.zeros(program.n + 1, dtype=bool),
        )
        priced = np.zeros(program.m, dtype=bool)
        with suppress(SolverError):
            solver = self._open(elastic, 0.5, integer=False)
            solver.set_costs(elastic.C[0])
            if (answer := solver.solve()).status is Status.OPTIMAL and answer.value > 0:
                prices = np.abs(solver.duals()[0]) * sizes
                priced[rows[prices > _NO_PRICE * prices.max()]] = True
        return priced

    def _open(self, program: Program, share: float, *, integer: bool) -> solvers.Solver:
        self._limits.charge()
        budget = _Trial(self._limits, share * self._seconds)
        return self._backend.open(program, budget, integer=integer)
