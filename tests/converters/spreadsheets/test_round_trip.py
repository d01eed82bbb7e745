"""Plan to workbook to plan."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import keelplan
from keelplan._plan import plan as model
from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import read_tables
from keelplan.converters.spreadsheets.grid import cell_text, is_error
from keelplan.converters.spreadsheets.words import name_key
from keelplan.converters.spreadsheets.writing import write_plan_workbook
from keelplan.solver.model.instance import Estimate, LinkKind
from support import needs
from support.one_jvm import one_jvm  # noqa: F401

AWKWARD = [
    *("1", "2", "1.1", "1.10", "01", "1-2", "1SS", "2,3", "a;b", "A", "a b", "=1+1", "-", "None"),
    *("Total", "Start", "Name", "Cost", "x[2]", "(", "{", 'say "no"', "<r>b</r>", "_x0041_", "0"),
    *("A & B", "2 x A", "Smith, Jo", "a\x07b", "a\nb", "Duration", "max", "Unassigned"),
]
NAMES = st.one_of(st.sampled_from(AWKWARD), st.text(min_size=1, max_size=6).map(cell_text)).filter(
    lambda name: name.strip() == name and name_key(name) and not is_error(name)
)
MINUTES = st.one_of(st.integers(0, 20).map(lambda days: days * 480), st.floats(0, 1e5))
UNITS = st.one_of(st.sampled_from([0, 0.5, 1, 1.125, 2, 1250]), st.floats(0, 1e6))
MOMENTS = st.builds(
    lambda day, minute: datetime(2027, 3, 1) + timedelta(days=day, minutes=minute),
    st.integers(0, 400),
    st.one_of(st.sampled_from([0, 480, 1020]), st.integers(0, 1439)),
)
HOURS = st.lists(st.integers(0, 1440), unique=True, max_size=4).map(
    lambda edges: tuple(zip(sorted(edges)[::2], sorted(edges)[1::2], strict=False))
)
ESTIMATES = st.lists(MINUTES, min_size=3, max_size=3).map(lambda three: Estimate(*sorted(three)))


def maybe(strategy):
    return st.one_of(st.none(), strategy)


def few(strategy, most=2, **more):
    return st.lists(strategy, max_size=most, **more).map(tuple)


def calendars(name):
    special = st.builds(
        lambda first, length, hours, name: model.SpecialDays(
            first, first + timedelta(days=length), hours, name
        ),
        st.dates(date(1950, 1, 1), date(2100, 1, 1)),
        st.integers(0, 3),
        HOURS,
        st.one_of(st.just(""), NAMES),
    )
    week = st.tuples(*[HOURS] * 6, HOURS.filter(bool))
    return st.builds(model.Calendar, st.just(name), week, few(special))


def resources(name, calendar_names):
    periods = st.builds(model.Availability, maybe(MOMENTS), maybe(MOMENTS), UNITS).filter(
        lambda period: not (period.start and period.end and period.end < period.start)
    )
    return st.builds(
        model.Resource,
        st.just(name),
        st.sampled_from(model.ResourceKind),
        maybe(UNITS),
        few(periods),
        st.booleans(),
        maybe(st.sampled_from(calendar_names)),
        st.sampled_from(["", "7"]),
        maybe(UNITS),
    )


@st.composite
def links(draw, source, modes):
    link = model.TaskLink(source.id, draw(st.sampled_from(LinkKind)))
    link = replace(link, maximal=draw(st.booleans()), stretches=draw(st.booleans()))
    signed = st.one_of(MINUTES, MINUTES.map(lambda minutes: -minutes))
    if draw(st.integers(0, 3)) == 0:
        return replace(
            link, mode_lags=draw(st.tuples(*[st.tuples(*[signed] * modes)] * len(source.modes)))
        )
    return replace(link, lag=draw(st.builds(model.Lag, signed, st.booleans(), st.booleans())))


@st.composite
def tasks(draw, key, earlier, resource_names, calendar_names):
    part = st.one_of(st.just(0), MINUTES), maybe(MINUTES)
    used = st.builds(model.Assignment, st.sampled_from(resource_names), UNITS, *part)
    assignments = few(used, 3, unique_by=lambda each: (each.resource, each.delay, each.minutes))
    mode = st.builds(model.TaskMode, MINUTES, assignments, st.one_of(st.just(""), NAMES))
    modes = draw(few(mode, min_size=1))
    sources = draw(few(st.sampled_from(earlier))) if earlier else ()
    start, began = draw(maybe(MOMENTS)), draw(MOMENTS)
    finished = st.just(model.Actuals(began, began + timedelta(hours=9)))
    running = st.builds(model.Actuals, st.just(began), st.none(), maybe(MINUTES), maybe(MOMENTS))
    kinds = [kind for kind in model.TaskKind if kind is not model.TaskKind.SUMMARY]
    return model.Task(
        key,
        draw(NAMES),
        modes,
        tuple(draw(links(source, len(modes))) for source in sources),
        kind=draw(st.sampled_from(kinds)) if earlier else model.TaskKind.TASK,
        level=draw(st.integers(1, 3)),
        code=draw(st.one_of(st.just(""), NAMES)),
        calendar=draw(maybe(st.sampled_from(calendar_names))),
        resource_calendars=draw(st.booleans()),
        elapsed=draw(st.booleans()),
        estimate=draw(maybe(ESTIMATES)),
        constraints=draw(
            few(st.builds(model.Constraint, st.sampled_from(model.ConstraintKind), MOMENTS))
        ),
        deadline=draw(maybe(MOMENTS)),
        manual=bool(start) and draw(st.booleans()),
        actuals=draw(st.one_of(st.none(), finished, running)),
        stored_start=start,
        stored_finish=draw(maybe(MOMENTS)),
        former_start=draw(maybe(MOMENTS)),
        baseline=draw(maybe(st.builds(model.SavedBaseline, MOMENTS, MOMENTS))),
        priority=draw(st.one_of(st.just(model.USUAL_PRIORITY), st.integers(0, 1000))),
        quirks=draw(few(st.sampled_from(["split", "levelling delay"]))),
    )


@st.composite
def plans(draw):
    def names(most):
        return draw(st.lists(NAMES, min_size=1, max_size=most, unique_by=name_key))

    calendar_names, resource_names, (*ids, spare) = names(2), names(3), [*names(4), "summary 0"]
    work = []
    for key in ids:
        work.append(draw(tasks(key, list(work), resource_names, calendar_names)))
    hit = few(st.sampled_from(ids), min_size=1, unique=True)
    summary = model.Task(spare, draw(NAMES), kind=model.TaskKind.SUMMARY)
    work.insert(draw(st.integers(0, len(work))), summary)
    return model.Plan(
        name=draw(NAMES),
        tasks=tuple(work),
        resources=tuple(draw(resources(name, calendar_names)) for name in resource_names),
        calendars=tuple(draw(calendars(name)) for name in calendar_names),
        risks=draw(few(st.builds(model.PlanRisk, NAMES, st.floats(0, 1), ESTIMATES, hit))),
        start=draw(MOMENTS),
        status_date=draw(maybe(MOMENTS)),
        minutes_per_day=draw(st.sampled_from([480, 450, 500, 1440])),
        minutes_per_week=draw(st.sampled_from([2400, 2500])),
        days_per_month=draw(st.integers(20, 22)),
        rules=draw(st.sampled_from(model.Rules)),
        lag_calendar=draw(st.sampled_from(model.LagCalendar)),
        retained_logic=draw(st.booleans()),
        from_finish=draw(st.booleans()),
    )


def through_workbook(plan, folder):
    write_plan_workbook(plan, folder / "plan.xlsx")
    return read_tables(folder / "plan.xlsx", Settings())


def simple_plan(*tasks, **more):
    return model.Plan(name="plan", tasks=tasks or (task("1"),), **more)


def task(key, name="Dig", **more):
    return model.Task(key, name, (model.TaskMode(480),), **more)


@settings(max_examples=100, phases=[Phase.generate])  # Shrinking a plan takes minutes.
@given(plan=plans())
def test_any_plan_comes_back_the_same(plan, tmp_path):
    assert through_workbook(plan, tmp_path) == plan


def test_settings_come_back_the_same(tmp_path):
    chosen = {"deadline": "2027-06-30", "estimates": "90,120", "no_level": "A;B", "frac": 0.125}
    plan = simple_plan(settings=Settings().updated(chosen | {"seed": 0, "search": "paper"}))
    assert through_workbook(plan, tmp_path) == plan


def test_more_links_than_a_cell_holds_come_back(tmp_path):
    sources = [task(f"a rather long identifier {number}") for number in range(1500)]
    last = task("last", links=tuple(model.TaskLink(source.id) for source in sources))
    plan = simple_plan(*sources, last)
    assert through_workbook(plan, tmp_path) == plan


def test_text_stays_text(tmp_path):
    names = ["=1+1", "{=SUM(A1)}", "http://example.com", "<r><t>x</t></r>", "+1", "1.10"]
    through_workbook(simple_plan(*(task(name, name) for name in names)), tmp_path)
    written = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Tasks"]["C"])[1:]
    assert [(cell.value.strip(), cell.data_type) for cell in written] == [(n, "s") for n in names]


@pytest.mark.parametrize("folder", ["j10", "mmlib50", "mm50"])
def test_benchmark_files_come_back_the_same(folder, tmp_path):
    plan = keelplan.read(min(needs.shared(f"benchmarks/{folder}").iterdir()))
    assert through_workbook(plan, tmp_path) == plan


REAL_PLANS = sorted(path.name for path in (needs.DATA / "plans").glob("[0-9]*"))


@pytest.mark.usefixtures("one_jvm")
@pytest.mark.parametrize("name", REAL_PLANS or ["any"])
def test_real_plans_keep_their_unlevelled_dates_and_constraints(name, tmp_path):
    plan = keelplan.read(needs.shared(f"plans/{name}"))
    again = through_workbook(plan, tmp_path)
    assert again == plan
    before, after = (keelplan.compute(each, stop_after="unlevelled") for each in (plan, again))
    assert after.unlevelled.tasks == before.unlevelled.tasks
