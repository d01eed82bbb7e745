"""Level a project plan, buffer its deadline by entropy, and find dates that hold.

    plan = keelplan.read("plan.mpp")
    result = keelplan.compute(plan, deadline="P80")
    keelplan.write(result, "result.xlsx")

The names in `__all__` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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

_HOMES = {
    "._advice": ("advise",),
    "._advice.advice": ("Advice",),
    "._plan.plan": ("Plan",),
    "._plan.problems": ("InputError", "Problem"),
    "._result.result": ("Result",),
    "._run": ("check", "compute", "read"),
    "._write": ("write",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each name is loaded at its first use, since our own subprocesses need few of them."""
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(home, __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
