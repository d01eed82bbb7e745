"""Chains of links that pass through inactive tasks and manual summaries of MS Project."""

import pytest

import keelplan
from support.dated_plans import dates, morning, quickly, solved, warnings
from support.project_files import link, mspdi, task

DAY = 4800
"""Lags are in tenths of a minute."""
PROJECT_2010, PROJECT_2016 = "14.0.4751.1000", "16.0.4266.1001"


def chain(*links, start=None, build=PROJECT_2016):
    """Strip takes the first week. Each link but the last enters an inactive task of 3 days."""
    *inner, last = (link(uid, *each) for uid, each in enumerate(links, 1))
    ends = {"Start": f"2027-03-{start:02}T08:00:00"} if start else {}
    tasks = [
        task(1, "Strip", 5, Start="2027-03-01T08:00:00", Finish="2027-03-05T17:00:00"),
        *(task(uid, "Blast", 3, each, Active=0) for uid, each in enumerate(inner, 2)),
        task(99, "Prime", 1, last, **ends),
    ]
    return mspdi(tasks, **({"BuildNumber": build} if build else {}))


@pytest.fixture
def prime(read):
    """The day in March on which the task after the chain starts."""
    return lambda text: dates(solved(read(text)).unlevelled)["99"][0].day


@pytest.mark.parametrize(
    ("links", "day"),
    [
        ([("FS",), ("FS",)], 8),
        ([("FS",)] * 4, 8),
        ([("FS", DAY), ("FS", DAY), ("FS", DAY)], 11),
        ([("SS", 2 * DAY), ("FS",)], 3),
        ([("FS",), ("SS", DAY)], 9),
        ([("FF",), ("FF",)], 5),
    ],
)
def test_inactive_tasks_count_as_tasks_of_no_length(prime, links, day):
    assert prime(chain(*links)) == day


@pytest.mark.parametrize("start", [8, 9, 10, 11])
def test_the_stored_start_shows_which_lags_project_kept(prime, start):
    assert prime(chain(("FS", DAY), ("FS", 2 * DAY), start=start)) == start


@pytest.mark.parametrize(
    ("build", "start", "day"),
    [(PROJECT_2010, None, 1), ("15.0.4420.1017", None, 8), (None, 8, 8), (None, 1, 1)],
)
def test_the_version_that_saved_the_file_decides_or_else_the_dates(prime, build, start, day):
    assert prime(chain(("FS",), ("FS",), start=start, build=build)) == day


@pytest.mark.parametrize(("into", "out_of"), [(2, 2), (2, 3), (3, 2)])
def test_a_chain_passes_through_an_inactive_summary(prime, into, out_of):
    tasks = [
        task(1, "Strip", 5),
        task(2, "Extras", 3, *[link(1)] * (into == 2), Active=0, Summary=1),
        task(3, "Blast", 3, *[link(1)] * (into == 3), Active=0, OutlineLevel=2),
        task(99, "Prime", 1, link(out_of)),
    ]
    assert prime(mspdi(tasks, BuildNumber=PROJECT_2016)) == 8


def test_a_bridged_chain_is_named_and_holds_when_our_own_file_is_run(read, tmp_path):
    result = quickly(read(chain(("FS",), ("FS",))))
    assert warnings(result)["inactive-bridged"].tasks == ("99",)
    keelplan.write(result, tmp_path / "written.xml")
    again = solved(keelplan.read(tmp_path / "written.xml"))
    assert dates(again.unlevelled)["99"][0] == morning(8)


def test_a_manual_summary_ends_as_typed_whatever_finish_its_tasks_give_it(prime):
    rolled_up = {"Start": "2027-03-01T08:00:00", "Finish": "2027-03-05T17:00:00"}
    typed = {"ManualStart": "2027-03-01T08:00:00", "ManualFinish": "2027-03-12T17:00:00"}
    hull = task(1, "Hull", 10, Manual=1, Summary=1, **rolled_up, **typed)
    tasks = [hull, task(2, "Strip", 5, OutlineLevel=2), task(99, "Prime", 1, link(1))]
    assert prime(mspdi(tasks)) == 15
