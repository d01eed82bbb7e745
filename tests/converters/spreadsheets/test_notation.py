from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keelplan._plan.plan import Lag, TaskLink
from keelplan.converters.spreadsheets.notation.assignments import parse_needs
from keelplan.converters.spreadsheets.notation.conventions import Conventions, Unreadable
from keelplan.converters.spreadsheets.notation.dates import date_order, parse_date
from keelplan.converters.spreadsheets.notation.hours import parse_hours, parse_weekdays
from keelplan.converters.spreadsheets.notation.lengths import parse_length
from keelplan.converters.spreadsheets.notation.links import LinkParser, parse_lag
from keelplan.converters.spreadsheets.notation.numbers import parse_amount
from keelplan.converters.spreadsheets.notation.task_directory import Directory
from keelplan.solver.model.instance import LinkKind

USUAL = Conventions()
FS, SS, FF, SF = LinkKind
IDS = [*map(str, range(1, 13)), "101", "102", "A", "B", "T-1", "A1000", "7.1", "a;b"]


def links(cell, holder="9", conventions=USUAL):
    directory = Directory((each, each, f"Task {each}") for each in IDS)
    return LinkParser(directory, conventions).parse(cell, holder)


@pytest.mark.parametrize(
    ("minutes", "spellings"),
    [
        (2400, [5.0, "5", "5d", "5 days?", "1 wk", "1w", "40h", "5 Tage", "1 Woche", "5 jours"]),
        (2400, ["5 días", "1 sem.", "5 working days", "５", "5e0", "~5d", "PT40H0M0S", "P5D"]),
        (1200, ["2.5", "2,5", "2,5 Tage", "2d 4h", "20 hrs", "20 Std.", "20:00", "0,5 sm"]),
        (90, ["90m", "90 mins", "1h30min", "1.5 hours", time(1, 30), timedelta(minutes=90)]),
        (9600, ["1mo", "1 month", "1 mon", "1 Monat", "1 mois", "1 mes"]),
        (540, ["1.125d"]),
    ],
)
def test_lengths_are_read_in_working_minutes(minutes, spellings):
    for text in spellings:
        assert parse_length(text, USUAL) == (minutes, False), text


@pytest.mark.parametrize("text", ["2ed", "2 edays", "48 ehrs", "2 fTage", "2 calendar days"])
def test_elapsed_lengths_run_round_the_clock(text):
    assert parse_length(text, USUAL) == (2880, True)


@pytest.mark.parametrize("text", ["soon", "3-5 days", "5 kg", "2 3", "1/2", "inf", "5d 3", True])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(Unreadable):
        parse_length(text, USUAL)


def test_a_small_number_of_m_could_be_months():
    with pytest.raises(Unreadable, match="minutes or months"):
        parse_length("3m", USUAL)


@pytest.mark.parametrize(
    "text", ["1234.5", "1,234.5", "1.234,5", "1 234,5", "1\xa0234,50 €", "$1,234.50", "1'234.5"]
)
def test_amounts_take_either_decimal_mark(text):
    assert parse_amount(text, USUAL) == 1234.5


def test_three_digits_after_the_mark_need_the_decimal_setting():
    with pytest.raises(Unreadable, match="--decimal"):
        parse_amount("1,250", USUAL)
    assert parse_amount("1,250", Conventions(decimal="point")) == 1250
    assert parse_amount("1,250", Conventions(decimal="comma")) == 1.25


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-03-15", "2027/3/15", "15/03/2027", "3/15/27", "15.03.27", "Mon 15.03.27"),
        *("Mon 3/15/27", "15 March 2027", "15-Mar-27", "15-Mar-27 A", "15-Mar-27*", "20270315"),
        *("March 15, 2027", "Monday, March 15th 2027", "Mar 15 '27", "15. März 2027", "46461"),
        *("lun. 15 mars 2027", "15 de marzo de 2027", "2027年3月15日", "2027-03-15 00:00:00"),
        *(46461.0, datetime(2027, 3, 15)),
    ],
)
def test_usual_spellings_of_a_day(cell):
    assert parse_date(cell, USUAL) == date(2027, 3, 15)


@pytest.mark.parametrize("text", ["2027-03-15T17:00", "15 March 2027 17:00", "3/15/27 5:00 PM"])
def test_a_time_of_day_is_kept(text):
    assert parse_date(text, USUAL) == datetime(2027, 3, 15, 17)


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["03/04/2027", "13/04/2027"], "dmy"),
        (["03/04/2027", "04/13/2027"], "mdy"),
        (["Thu 3/4/27"], "mdy"),
        (["03.04.2027"], "dmy"),
        (["03/04/2027"], None),
        (["13/04/2027", "04/13/2027"], None),
    ],
)
def test_the_order_of_day_and_month_is_taken_from_evidence(texts, order):
    assert date_order(texts) == order


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("3FS+2d", [TaskLink("3", FS, Lag(960))]),
        ("3FS-2,5d", [TaskLink("3", FS, Lag(-1200))]),
        ("3FS-2,5 days,4", [TaskLink("3", FS, Lag(-1200)), TaskLink("4")]),
        ("3SS+2,5FF", [TaskLink("3", SS, Lag(960)), TaskLink("5", FF)]),
        ("3SS+2,4", [TaskLink("3", SS, Lag(960)), TaskLink("4")]),
        ("3SS+2,5;4", [TaskLink("3", SS, Lag(1200)), TaskLink("4")]),
        ("3 ss + 1 wk", [TaskLink("3", SS, Lag(2400))]),
        ("3+2d", [TaskLink("3", FS, Lag(960))]),
        ("3EE+1 Tag;4AA", [TaskLink("3", FF, Lag(480)), TaskLink("4", SS)]),
        ("3DD+2 jours", [TaskLink("3", SS, Lag(960))]),
        ("3CF-1 día", [TaskLink("3", SF, Lag(-480))]),
        ("3SS+50%", [TaskLink("3", SS, Lag(50, percent=True))]),
        ("3FS+1ed", [TaskLink("3", FS, Lag(1440, elapsed=True))]),
        ("3FS max 5d", [TaskLink("3", FS, Lag(2400), maximal=True)]),
        ("3SS+{1d 2d / 0 -1d}", [TaskLink("3", SS, mode_lags=((480, 960), (0, -480)))]),
        ("A1000: SS 5, T-1: FF", [TaskLink("A1000", SS, Lag(2400)), TaskLink("T-1", FF)]),
        ("T-1FF-1d", [TaskLink("T-1", FF, Lag(-480))]),
        ("A (SS+2)", [TaskLink("A", SS, Lag(960))]),
        ("3-SS=P2D", [TaskLink("3", SS, Lag(960))]),
        ('"a;b"SS', [TaskLink("a;b", SS)]),
        ("a and b", [TaskLink("A"), TaskLink("B")]),
        ("['A', 'B']", [TaskLink("A"), TaskLink("B")]),
        ("2 3", [TaskLink("2"), TaskLink("3")]),
        ("task b", [TaskLink("B")]),
        ("03.0", [TaskLink("3")]),
        (2.3, [TaskLink("2"), TaskLink("3")]),
        (7.1, [TaskLink("7.1")]),
        (101102.0, [TaskLink("101"), TaskLink("102")]),
        ("-", []),
        ("None", []),
    ],
)  # fmt: skip
def test_links_as_people_type_them(cell, expected):
    assert links(cell) == expected


def test_a_number_that_may_have_lost_a_zero_is_ambiguous():
    (fault,) = links(8.1, holder="12")
    assert "8;1 or as 8;10" in fault.reason


def test_a_comma_after_a_bare_lag_needs_the_decimal_setting():
    assert "--decimal" in links("3FS+2,5")[0].reason
    assert links("3FS+2,5", conventions=Conventions(decimal="comma")) == [
        TaskLink("3", FS, Lag(1200))
    ]


@pytest.mark.parametrize("cell", ["2-5", "2+3", "3XY", "3FS+soon", datetime(2027, 2, 3)])
def test_what_is_no_link_is_refused(cell):
    (fault,) = links(cell)
    assert isinstance(fault, Unreadable)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Crane;Fitter[200%]", [("Crane", None), ("Fitter", 2)]),
        ("Fitter[50,5%],Crane", [("Fitter", 0.505), ("Crane", None)]),
        ("Fitter (50%), 2 x Crane", [("Fitter", 0.5), ("Crane", 2)]),
        ("3 Fitter", [("Fitter", 3)]),
        ("Sand[2,5 t];Travel[$500.00]", [("Sand", 2.5), ("Travel", 500)]),
        ("Smith, Jo;Crane", [("Smith, Jo", None), ("Crane", None)]),
        ("Crane & Fitter", [("Crane", None), ("Fitter", None)]),
        ("R&D", [("R&D", None)]),
        ('"A;B"[50%]', [("A;B", 0.5)]),
    ],
)
def test_assignments_as_people_type_them(text, expected):
    found = parse_needs(text, {"Crane", "Fitter"}.__contains__, USUAL)
    assert [(need.name, need.units) for need in found] == expected


def test_hours_and_weekdays():
    assert parse_hours("1pm to 5:30pm; 8-12") == ((480, 720), (780, 1050))
    assert parse_weekdays("Sun-Tue, Thursday") == [6, 0, 1, 3]


PIECES = [
    *"0123456789 ,.;:+-/%[](){}\"'?~²٣\n",
    "FS",
    "ss",
    "d",
    "e",
    "max",
    "A",
    "Mar",
    "2027",
    "pm",
]
ANY_CELL = st.one_of(
    st.text(),
    st.lists(st.sampled_from(PIECES), max_size=14).map("".join),
    st.floats(allow_nan=False, allow_infinity=False),
    st.datetimes(),
    st.booleans(),
)


@pytest.mark.parametrize(
    ("parse", "kind"),
    [
        (lambda cell: parse_length(cell, USUAL).minutes, float),
        (lambda cell: parse_amount(cell, USUAL), float),
        (lambda cell: parse_date(cell, USUAL), date),
        (lambda cell: parse_lag(cell, USUAL), Lag),
        (lambda cell: parse_needs(str(cell), {"A"}.__contains__, USUAL), list),
        (parse_hours, tuple),
        (parse_weekdays, list),
        (links, list),
    ],
)
@settings(max_examples=400)
@given(cell=ANY_CELL)
def test_any_cell_parses_or_is_unreadable(parse, kind, cell):
    with suppress(Unreadable):
        assert isinstance(parse(cell), kind)
