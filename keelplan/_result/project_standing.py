"""How one project fares among the others of its portfolio."""

from dataclasses import dataclass

from .._plan.moment import Moment


@dataclass(frozen=True, kw_only=True)
class ProjectStanding:
    name: str
    due: Moment
    has_due_date: bool
    """If not, `due` is when links alone would let it end."""
    baseline_chance: float | None = None
    robust_chance: float | None = None
    """Of `due`."""
    alone: Moment | None = None
    """The baseline's finish if it had every resource to itself."""
    waits_for: tuple[str, str] | None = None
    """The resource that it waits for longest while another project has it, and that project."""
    priority: int
    weight: float
    is_new: bool = False
    """The previous result, which the others carry on from, did not have it."""
