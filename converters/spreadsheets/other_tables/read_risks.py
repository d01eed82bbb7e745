"""The Risks sheet."""

from collections.abc import Callable, Sequence

from keelplan._plan.plan import PlanRisk
from keelplan._plan.problems import listing
from keelplan.solver.model.instance import Estimate

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..notation.lengths import Length
from .read_modes import ESTIMATES, read_minutes


def read_risks(
    tables: Sequence[Table], hits: Callable[[Row, Subject], list[str]], reading: Reading
) -> tuple[PlanRisk, ...]:
    """`hits` gives the IDs of the tasks that a row names."""
    risks = []
    for table in tables:
        if not reading.conventions.own and _is_qualitative(table):
            reading.warn(
                "sheet-ignored",
                "These risks were ignored, as they have words for probabilities. To simulate "
                "them, give each a probability such as 20% and a delay such as 5d.",
                table.where("probability"),
            )
            continue
        in_percent = table.in_percent("probability") and not reading.conventions.own
        for row in table.rows:
            if row.has("probability", "tasks", *ESTIMATES):
                risks.append(_risk(row, in_percent, hits, reading))
    return tuple(risks)


def _is_qualitative(table: Table) -> bool:
    chances = table.distinct("probability")
    return bool(chances) and all(text[0].isalpha() for text in chances)


def _risk(
    row: Row, in_percent: bool, hits: Callable[[Row, Subject], list[str]], reading: Reading
) -> PlanRisk:
    """One figure for the delay stands for all three."""
    subject = Subject(row.text("risk") or f"Risk in row {row.number}")
    low, likely, high = (
        read_minutes(row, field, subject, reading, Length(0)) for field in ESTIMATES
    )
    needed = [
        "probability",
        *(ESTIMATES if row.has(ESTIMATES[0], ESTIMATES[2]) else ESTIMATES[1:2]),
    ]
    missing = [field for field in needed if not row.has(field)]
    if missing := missing + ["tasks"] * (row.cell("tasks") is None):
        rest = f"has nothing under {listing(map(str.capitalize, missing), 9)}. Fill it in."
        reading.report("bad-risk", subject, rest, row.where(*missing))
    if low is None or likely is None or high is None:
        low = likely = high = likely or 0.0
    return PlanRisk(
        subject.name,
        reading.share(row, "probability", subject, in_percent) or 0.0,
        Estimate(low, likely, high),
        tuple(dict.fromkeys(hits(row, subject))),
        row.where("risk"),
    )
