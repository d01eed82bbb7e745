import os
import sys

from hypothesis import HealthCheck, settings

from support.needs import ROOT
from support.reach import reached  # noqa: F401
from support.written_checks import checked_writing  # noqa: F401

sys.path.append(str(ROOT))  # for `distribution`; last, so that it hides no installed keelplan

# A kernel that our compiler cannot make fails the tests, where a user's run would fall back.
os.environ.setdefault("KEELPLAN_COMPILER", "own")

# The same examples on every run, and no clock: the first example may compile kernels.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")
