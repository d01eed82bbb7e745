"""Calls each kernel that choosing people needs."""

from ..model.instance import Activity, Instance, Mode, Renewable
from ..model.options import Options
from ..model.workforce import Candidate, Opening, Places, Workforce
from ..runtime.control import Control
from .drafts import StaffedDrafts
from .placing import POLITE
from .roster import new_draft


def run_kernels() -> None:
    instance = Instance((Activity("", (Mode(1),)),), renewables=(Renewable("", ((0, 1),)),))
    opening = Opening(None, (Places(0, 1),), (Candidate(0, 1, None, 1, 1),))
    drafts = StaffedDrafts(instance, Workforce({(0, 0): opening}, (frozenset([0]),), ()), Options())
    order = drafts.network.topological
    drafts.offer(draft := new_draft(drafts.roster, order, 0 * order), POLITE)
    drafts.improve(draft, (0, 0, 0), drafts.pass_seconds, Control(), keeping=False)
    drafts.tidied(draft)
