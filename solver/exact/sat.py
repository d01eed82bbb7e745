"""The little of CP-SAT that we use.

OR-Tools' own `cp_model` imports pandas, which costs half a second. This writes the same model
through the compiled module beneath it, whose variables already support arithmetic.
"""

import math
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from ..runtime.control import Control

Expression = Any
"""An int, a variable, or a sum of their multiples."""
Literal = Any
"""A 0-1 variable, its negation `~variable`, or True."""

_POLL_SECONDS = 0.02
_PARAMETERS = {
    "num_workers": 1,
    "catch_sigint_signal": False,
    # In release 9.15 presolve can call a feasible model infeasible. Ours come with tight domains.
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}


@dataclass(frozen=True)
class SatAnswer:
    values: Sequence[int] | None
    """Of the best solution, if one was found."""
    complete: bool
    """That solution is optimal, or there is none."""
    bound: float
    """No solution has a lower objective. It is infinite when there is no solution."""
    effort: float
    """Deterministic seconds spent."""

    def value(self, variable: Expression) -> int:
        if isinstance(variable, int):
            return int(variable)
        assert self.values is not None
        return int(self.values[variable.index])


UNANSWERED = SatAnswer(None, False, 0, 0.0)
IMPOSSIBLE = SatAnswer(None, True, math.inf, 0.0)


def is_installed() -> bool:
    """OR-Tools has no wheel for some systems. One that is there but fails to load is an error."""
    try:
        return find_spec("ortools") is not None
    except ModuleNotFoundError:
        return False


class Model:
    def __init__(self) -> None:
        from ortools.sat.python import cp_model_helper

        import_module(
            "ortools.util.python.sorted_interval_list"
        )  # the type of a comparison's bounds
        self._sat: Any = cp_model_helper
        self._proto = self._sat.CpModelProto()
        self._contradicted = False

    def integer(self, least: int, most: int) -> Expression:
        variable = self._sat.IntVar(self._proto)
        variable.proto.domain.extend((least, max(least, most)))
        self._contradicted |= most < least
        return variable

    def boolean(self) -> Literal:
        return self.integer(0, 1)

    def one_of(self, count: int) -> list[Literal]:
        """Literals of which exactly one holds."""
        if count == 1:
            return [True]
        literals = [self.boolean() for _ in range(count)]
        self._proto.constraints.add().exactly_one.literals.extend([x.index for x in literals])
        return literals

    def total(self, terms: Iterable[tuple[int, Expression]]) -> Expression:
        """The sum of the products."""
        return self._sat.LinearExpr.sum([factor * term for factor, term in terms if factor])

    def selected(self, values: Sequence[int], literals: Sequence[Literal]) -> Expression:
        """The value whose literal holds, as a constant or one variable."""
        distinct = sorted(set(values))
        if len(distinct) == 1:
            return distinct[0]
        variable = self._sat.IntVar(self._proto)
        variable.proto.domain.extend(_flat_spans((value, value) for value in distinct))
        for value, literal in zip(values, literals, strict=True):
            self.require(variable == value, literal)
        self.require(variable == self.total(zip(values, literals, strict=True)))
        return variable

    def require(self, comparison: Any, *when: Literal) -> None:
        """The comparison of two expressions holds, if all the literals do."""
        if comparison is False:
            self._constraint(when).bool_or.literals.extend([])
        elif comparison is not True:
            linear, offset = self._constraint(when).linear, comparison.offset
            linear.vars.extend([variable.index for variable in comparison.vars])
            linear.coeffs.extend(comparison.coeffs)
            ends = comparison.bounds.flattened_intervals()
            linear.domain.extend([end if abs(end) >= 2**62 else end - offset for end in ends])

    def confine(self, variable: Expression, spans: Iterable[Sequence[int]], *when: Literal) -> None:
        """The variable lies in one of the sorted, closed spans, if all the literals hold."""
        if not (ends := _flat_spans(spans)):
            self.require(False, *when)
            return
        linear = self._constraint(when).linear
        linear.vars.append(variable.index)
        linear.coeffs.append(1)
        linear.domain.extend(ends)

    def interval(self, start: Expression, size: Expression, end: Expression, *when: Literal) -> int:
        """Each part has at most one variable. The caller requires that start + size == end."""
        interval = self._constraint(when).interval
        for part, expression in (interval.start, start), (interval.size, size), (interval.end, end):
            self._write(part, expression)
        return len(self._proto.constraints) - 1

    def cumulative(self, demands: Iterable[tuple[int, Expression]], capacity: int) -> None:
        """At no time do the intervals' demands add up to more than the capacity."""
        cumulative = self._proto.constraints.add().cumulative
        cumulative.capacity.offset = capacity
        for interval, demand in demands:
            cumulative.intervals.append(interval)
            self._write(cumulative.demands.add(), demand)

    def minimise(self, variable: Expression) -> None:
        self._proto.clear_objective()
        self._write(self._proto.objective, variable)

    def hint(self, variable: Expression, value: int) -> None:
        if isinstance(variable, self._sat.IntVar):
            self._proto.solution_hint.vars.append(variable.index)
            self._proto.solution_hint.values.append(int(value))

    def solve(self, effort: float, control: Control, seed: int = 1, **more: object) -> SatAnswer:
        """Search on one thread for `effort` deterministic seconds. `more` are CP-SAT parameters."""
        if self._contradicted:
            return IMPOSSIBLE
        if effort <= 0 or control.should_stop():
            return UNANSWERED
        parameters = self._sat.SatParameters()
        limits = {"max_deterministic_time": effort, "random_seed": seed % 2**31}
        for name, value in (_PARAMETERS | limits | more).items():
            setattr(parameters, name, value)
        response = self._run(parameters, control)
        status, effort = response.status.name, response.deterministic_time
        if status == "INFEASIBLE":
            return SatAnswer(None, True, math.inf, effort)
        if status == "MODEL_INVALID":  # numbers so large that a sum could overflow
            return UNANSWERED
        values = None if status == "UNKNOWN" else list(response.solution)
        return SatAnswer(values, status == "OPTIMAL", response.inner_objective_lower_bound, effort)

    def _run(self, parameters: Any, control: Control) -> Any:
        """The calling thread only waits, so that it still sees Ctrl-C."""
        solver = self._sat.SolveWrapper()
        solver.set_parameters(parameters)
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, self._proto)
            try:
                while wait([running], _POLL_SECONDS).not_done and not control.should_stop():
                    pass
            finally:
                solver.stop_search()
            return running.result()

    def _constraint(self, when: Iterable[Literal]) -> Any:
        constraint = self._proto.constraints.add()
        if indexes := [literal.index for literal in when if literal is not True]:
            constraint.enforcement_literal.extend(indexes)
        return constraint

    def _write(self, target: Any, expression: Expression) -> None:
        if isinstance(expression, int):
            target.offset = expression
        else:
            flat = self._sat.FlatIntExpr(expression)
            target.vars.extend([variable.index for variable in flat.vars])
            target.coeffs.extend(flat.coeffs)
            target.offset = flat.offset


def _flat_spans(spans: Iterable[Sequence[int]]) -> list[int]:
    """The ends of sorted, closed spans, with those that touch joined."""
    ends: list[int] = []
    for first, last in spans:
        if ends and first <= ends[-1] + 1:
            ends[-1] = max(ends[-1], last)
        else:
            ends += first, last
    return ends
