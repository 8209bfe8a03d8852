"""The LP format of Gurobi and CPLEX, with several objectives."""

from __future__ import annotations

import math
import re

import numpy as np

from mcdm_wsm.formats import attributes
from mcdm_wsm.formats.constructs import Construct, Indicator, SemiContinuous, SpecialOrderedSet
from mcdm_wsm.formats.entries import Entries, product_matrix
from mcdm_wsm.formats.lp.functions import functions
from mcdm_wsm.formats.lp.sections import LISTS, sections
from mcdm_wsm.formats.lp.tokens import COMPARISONS, NUMBER, NUMBER_WORDS, SIGNS, Section, is_number
from mcdm_wsm.formats.names import filled
from mcdm_wsm.formats.source import Parts, Source, quote

# Few solvers read a constraint with two bounds, so one is written as two with these endings.
LOWER_HALF, UPPER_HALF = "_lo", "_hi"
# Gurobi spells an objective's constant as the factor of such a variable, fixed at 1.
CONSTANT = re.compile(r"Constant\d{0,3}")

# Whether the indicator implies the row, and whether the row implies the indicator.
_ARROWS = {("->",): (True, False), ("<", "->"): (True, True), ("<", "-"): (False, True)}
_REMEDIES = {
    "pwlobj": "give each function a variable and a PWL constraint, and put that in the objective",
    "scenario": "write one file for each scenario",
}

_Products = dict[tuple[int, int], float]
_Terms = dict[int, float]


def read(source: Source, dialect: str, author: str | None) -> Parts:
    """Read a file in a dialect, ``gurobi`` or ``cplex``. `author` is the tool that wrote it."""
    objectives, *rest = sections(source, dialect, author is not None)
    reader = _Reader(
        source, author, _take_constants(rest) if author in ("gurobi", "ours") else set()
    )
    reader.objectives(objectives)
    steps = {"rows": reader.constraint, "bounds": reader.bound, "sets": reader.special_ordered_set}
    for section in rest:
        if section.kind == "refused":
            remedy = _REMEDIES[section.title.lower()]
            raise source.error(
                section.first_line, f"found the section {quote(section.title)}; {remedy}"
            )
        if section.kind == "functions":
            reader.constructs += functions(section, reader.column)
            continue
        while section.peek():
            steps.get(section.kind, reader.listed)(section)
    return reader.parts(objectives)


def _take_constants(rest: list[Section]) -> set[str]:
    """The variables that stand for the objectives' constants. Their bounds are taken out."""
    found = set()
    for bounds in (section for section in rest if section.kind == "bounds"):
        tokens = bounds.tokens
        places = {token: at for at, token in enumerate(tokens) if CONSTANT.fullmatch(token)}
        for name, at in sorted(places.items(), key=lambda place: -place[1]):
            uses = sum(section.tokens.count(name) for section in rest)
            if tokens[at + 1 : at + 3] == ["=", "1"] and uses == 1:
                del tokens[at : at + 3], bounds.lines[at : at + 3]
                found.add(name)
    return found


def _comparison(section: Section) -> int:
    if section.peek() not in COMPARISONS:
        raise section.unexpected("+, -, <=, >= or =")
    return COMPARISONS[section.take()]


def _right_bound(section: Section, left: dict[int, float]) -> dict[int, float]:
    """`left`, joined by the sides that a closing ``<= 3`` bounds."""
    if left and section.peek() not in COMPARISONS:
        return left
    line, side = section.line, _comparison(section)
    right = _sides(section.source, line, section.signed(), side)
    if left.keys() & right.keys():
        raise section.source.error(line, "found two bounds on one side; expected a <= ... <= b")
    return left | right


def _sides(source: Source, line: int, text: str, side: int) -> dict[int, float]:
    return {each: source.bound(line, text, each) for each in ([side] if side else [-1, 1])}


def _arrow(section: Section) -> tuple[bool, bool] | None:
    for tokens, meaning in _ARROWS.items():
        if all(section.peek(at) == token for at, token in enumerate(tokens)):
            section.at += len(tokens)
            return meaning
    return None


def _starts_set(section: Section, ahead: int) -> bool:
    kind, *colons = (section.peek(ahead + at) for at in range(3))
    return kind.upper() in ("S1", "S2") and colons == [":", ":"]


class _Reader:
    def __init__(self, source: Source, author: str | None, constants: set[str]) -> None:
        self.source, self.author, self.constants = source, author, constants
        self.columns: dict[str, int] = {}
        self.costs, self.entries = Entries(), Entries()
        self.objective_names: list[str] = []
        self.attributes: list[dict[str, float]] = []
        self.offset: list[float] = []
        self.products: list[_Products] = []
        self.row_names: list[str | None] = []
        self.row_bounds: list[dict[int, float]] = []
        self.last_terms: _Terms | None = None
        self.bounds: dict[int, dict[int, float]] = {-1: {}, 1: {}}
        self.kinds: dict[str, list[int]] = {kind: [] for kind in LISTS}
        self.constructs: list[Construct] = []

    def column(self, name: str) -> int:
        """A variable's place, which its first mention gives it."""
        return self.columns.setdefault(name, len(self.columns))

    def _is_variable(self, section: Section, token: str) -> bool:
        # Solvers write a variable that is called inf or nan as it is, and no such coefficient.
        return token in self.columns or (
            section.is_name(token) and (bool(self.author) or token.lower() not in NUMBER_WORDS)
        )

    def _variable(self, section: Section) -> int:
        if not self._is_variable(section, section.peek()):
            raise section.unexpected("a variable")
        return self.column(section.take())

    def _left_bound(self, section: Section) -> dict[int, float]:
        """The sides that a leading ``3 <=`` bounds, as -1 for below and 1 for above."""
        at = int(section.peek() in SIGNS)
        if section.peek(at + 1) not in COMPARISONS or not is_number(section.peek(at)):
            return {}
        after = section.peek(at + 2 + (section.peek(at + 2) in SIGNS))
        if self._is_variable(section, section.peek(at)) and NUMBER.fullmatch(after):
            return {}
        line, text = section.line, section.signed()
        return _sides(section.source, line, text, -_comparison(section))

    def _expression(
        self, section: Section, products: _Products | None = None
    ) -> tuple[_Terms, float]:
        """A sum's terms and its constant. It ends at a term that has no sign.

        Only an objective may have quadratic terms, which are added to its `products`.
        """
        terms: _Terms = {}
        constant, more = 0.0, section.peek() not in COMPARISONS
        while more:
            value, token = section.sign(), section.peek()
            if token == "[" and products is not None:
                self._bracket(section, value, products)
                more = section.peek() in SIGNS
                continue
            if NUMBER.fullmatch(token) or (token.lower() in NUMBER_WORDS and not self.author):
                value *= self.source.number(section.line, section.take(), "a coefficient")
                token = section.peek()
                if token == "*":
                    section.take()
                    token = section.peek()
                elif section.peek(1) == ":" or not (
                    token in self.columns or section.is_name(token)
                ):
                    constant += value
                    more = token in SIGNS
                    if self.author == "gurobi":
                        self.source.note(
                            "A number without a variable is read as a constant, although Gurobi "
                            "would take it for a variable's name."
                        )
                    continue
            if (j := self.columns.get(token)) is not None:
                section.at += 1
                terms[j] = terms.get(j, 0.0) + value
            elif token in self.constants:
                section.at += 1
                constant += value
            else:
                terms[self._variable(section)] = value
            more = section.peek() in SIGNS
        return terms, constant

    def _bracket(self, section: Section, sign: float, products: _Products) -> None:
        """Read quadratic terms, as ``[ x ^ 2 + 4 x * y ] / 2``."""
        section.take()
        terms: list[tuple[int, int, float]] = []
        while section.peek() not in ("]", "]/2"):
            if terms and section.peek() not in SIGNS:
                raise section.unexpected("+, - or ]")
            value = section.sign()
            if NUMBER.fullmatch(section.peek()):
                value *= self.source.number(section.line, section.take(), "a coefficient")
            i = j = self._variable(section)
            if (operator := section.take()) == "*":
                j = self._variable(section)
            elif operator != "^2" and (operator, section.take()) != ("^", "2"):
                raise self.source.unexpected(section.line, operator, "^ 2, or * and a variable")
            terms.append((i, j, value))
        halved = section.take() == "]/2"
        if not halved and section.peek() in ("/", "/2"):
            halved = section.take() == "/2" or section.take() == "2"
            if not halved:
                raise self.source.unexpected(section.line, section.peek(-1), "2 after ] /")
        for i, j, value in terms:
            products[i, j] = products.get((i, j), 0.0) + sign * value / (2 if halved else 1)

    def objectives(self, section: Section) -> None:
        """Read the first section."""
        while section.peek():
            line, name, k = section.line, section.label(), len(self.offset)
            if name is None and k:
                raise section.unexpected(
                    "+, -, the next objective's name and a colon, or Subject To"
                )
            if name in self.objective_names:
                raise self.source.unexpected(line, str(name), "a name that no other objective has")
            self.source.check_size(line, 0, len(self.columns), k + 1)
            self.objective_names.append(name or "f1")
            self.attributes.append({})
            while section.peek().lower() in attributes.ATTRIBUTES and section.peek(1) == "=":
                key, _ = section.take().lower(), section.take()
                self.attributes[k][key] = self.source.number(line, section.signed(), f"the {key}")
            empty = not section.peek() or section.peek(1) == ":"
            self.products.append({})
            terms, constant = ({}, 0.0) if empty else self._expression(section, self.products[k])
            self.offset.append(constant)
            for j, value in terms.items():
                self.costs.add(k, j, value, line)

    def constraint(self, section: Section) -> None:
        """Read one constraint."""
        line, name = section.line, section.label()
        terms, sides = self._relation(section)
        arrow = _arrow(section) if section.peek() in ("->", "<") else None
        if arrow:
            if list(terms.values()) != [1] or sides not in ({-1: 0, 1: 0}, {-1: 1, 1: 1}):
                raise self.source.error(
                    line,
                    "found an indicator constraint; expected 'b = 0' or 'b = 1' before its arrow",
                )
            (switch,) = terms
            self.constructs.append(Indicator(len(self.row_names), switch, int(sides[1]), *arrow))
            terms, sides = self._relation(section)
        if not (section.starts_line or section.peek(1) == ":"):
            raise section.unexpected("the end of the line, after a number on the right-hand side")
        if name and name.endswith(UPPER_HALF) and not arrow and terms == self.last_terms:
            stem = name.removesuffix(UPPER_HALF)
            halves = (self.row_names[-1], [*self.row_bounds[-1], *sides])
            if halves == (stem + LOWER_HALF, [-1, 1]):
                self.row_names[-1] = stem
                self.row_bounds[-1] |= sides
                return
        for j, value in terms.items():
            self.entries.add(len(self.row_names), j, value, line)
        self.row_names.append(name)
        self.row_bounds.append(sides)
        self.last_terms = None if arrow else terms

    def _relation(self, section: Section) -> tuple[_Terms, dict[int, float]]:
        left = self._left_bound(section)
        terms, constant = self._expression(section)
        return terms, {side: b - constant for side, b in _right_bound(section, left).items()}

    def special_ordered_set(self, section: Section) -> None:
        """Read one set, as ``name: S1 :: x:1 y:2``."""
        name = None if _starts_set(section, 0) else section.label()
        if not _starts_set(section, 0):
            raise section.unexpected("S1 :: or S2 ::")
        name, level = name or f"line {section.line}", int(section.take()[1])
        section.at += 2
        columns, weights = [], []
        while section.peek(1) == ":" and not (_starts_set(section, 0) or _starts_set(section, 2)):
            columns.append(self._variable(section))
            section.take()
            weights.append(self.source.number(section.line, section.signed(), "a weight"))
        self.constructs.append(SpecialOrderedSet(name, level, columns, weights))

    def bound(self, section: Section) -> None:
        """Read one variable's bounds."""
        left, j = self._left_bound(section), self._variable(section)
        if not left and section.peek().lower() == "free":
            section.take()
            sides = {-1: -math.inf, 1: math.inf}
        else:
            sides = _right_bound(section, left)
        for side, value in sides.items():
            self.bounds[side][j] = value

    def listed(self, section: Section) -> None:
        """Read one name in a list of integer, binary or semi-continuous variables."""
        self.kinds[section.kind].append(self._variable(section))

    def parts(self, objectives: Section) -> Parts:
        """All that was read."""
        m, n, p = len(self.row_names), len(self.columns), len(self.offset)
        self.source.check_size(objectives.first_line, m, n, p, len(self.entries.values))
        lower, upper, integer = np.zeros(n), np.full(n, np.inf), np.zeros(n, dtype=bool)
        for side, bound in ((-1, lower), (1, upper)):
            bound[list(self.bounds[side])] = list(self.bounds[side].values())
        binaries = self.kinds["binaries"]
        integer[self.kinds["integers"] + binaries] = True
        lower[binaries], upper[binaries] = lower[binaries].clip(0), upper[binaries].clip(None, 1)
        semis = [SemiContinuous(j) for j in sorted(set(self.kinds["semis"]))]
        return attributes.read(self.source, objectives.kind == "max", self.attributes) | {
            "constructs": [*semis, *self.constructs],
            "Q": [product_matrix(products, n) for products in self.products],
            "C": self.costs.summed(p, n),
            "A": self.entries.summed(m, n),
            "row_lower": [sides.get(-1, -math.inf) for sides in self.row_bounds],
            "row_upper": [sides.get(1, math.inf) for sides in self.row_bounds],
            "lower": lower,
            "upper": upper,
            "integer": integer,
            "offset": self.offset,
            "objective_names": self.objective_names,
            "variable_names": list(self.columns),
            "row_names": filled(self.row_names, "c"),
        }
