"""A result's JSON that was edited before the next run took it."""

import json

import pytest

import keelplan
from support.dated_plans import plan, quickly, refusal, task

YARD = plan(task("Strip", 3), task("Prime", 2, "Strip"))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("result") / "last.json"
    keelplan.write(quickly(YARD), path)
    return path.read_text("utf-8")


def edit(result, place, text):
    *outer, last = place
    for key in outer:
        result = result[key]
    result[last] = " ".join([text, *result[last].split()[1:]])


@pytest.mark.parametrize("date", ["05/03/2027", "2027-03-05", "20270305", "2027-13-05T17:00"])
@pytest.mark.parametrize(
    ("place", "named"),
    [
        (("record", "deadline"), "record > deadline"),
        (("record", "tasks", 1, 2), 'record > tasks > "Prime"'),
        (("record", "checkpoints", 0), "record > checkpoints"),
        (("robust", "tasks", 0, "finish_date"), 'robust > tasks > "Strip" > finish_date'),
        (("robust", "forecast", "p80_date"), "robust > forecast > p80_date"),
    ],
)
def test_a_respelled_date_is_refused_by_its_field(written, tmp_path, place, named, date):
    result = json.loads(written)
    if place[0] != "record":  # The first release wrote none, and its schedules are read instead.
        del result["record"]
    edit(result, place, date)
    (tmp_path / "last.json").write_text(json.dumps(result), "utf-8")
    (problem,) = refusal(YARD, previous=tmp_path / "last.json")
    assert f'the field {named} has "{date}" in place of a date' in problem.message


def test_a_missing_field_is_named(written, tmp_path):
    result = json.loads(written)
    del result["record"]["promised"]
    (tmp_path / "last.json").write_text(json.dumps(result), "utf-8")
    assert (
        "record > promised is missing" in refusal(YARD, previous=tmp_path / "last.json")[0].message
    )
