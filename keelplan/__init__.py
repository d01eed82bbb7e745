"""Level a project plan, buffer its deadline by entropy, and find dates that hold.

    plan = keelplan.read("plan.mpp")
    result = keelplan.compute(plan, deadline="P80")
    keelplan.write(result, "result.xlsx")

The names in `__all__` are the public API. Every submodule is private.
"""

from ._advice import advise
from ._advice.advice import Advice
from ._plan.plan import Plan
from ._plan.problems import InputError, Problem
from ._result.result import Result
from ._run import check, compute, read
from ._write import write

__all__ = [
    "Advice",
    "InputError",
    "Plan",
    "Problem",
    "Result",
    "advise",
    "check",
    "compute",
    "read",
    "write",
]
