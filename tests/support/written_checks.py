"""What holds for every file that MS Project or P6 saves, checked on each one that a test writes."""

import re
from xml.etree import ElementTree

import pytest


@pytest.fixture(autouse=True)
def checked_writing(monkeypatch):
    from keelplan.converters.project_files.writing import write_project as module

    write = module.write_project

    def write_and_check(result, path, schedule):
        warnings = write(result, path, schedule)
        if result.plan.settings.hold_by != "fields":  # which leaves a file's faults as they are
            assert faults_in(path) == []
        return warnings

    monkeypatch.setattr(module, "write_project", write_and_check)


def faults_in(path):
    data = path.read_bytes()
    return list(
        _xml_faults(ElementTree.fromstring(data)) if data[:1] == b"<" else _xer_faults(data)
    )


def _cells(element):
    return {child.tag.partition("}")[2]: child.text for child in element}


def _minutes(text):
    sign, *parts = re.fullmatch(r"(-?)PT([\d.]+)H([\d.]+)M([\d.]+)S", text or "PT0H0M0S").groups()
    hours, minutes, seconds = map(float, parts)
    return (hours * 60 + minutes + seconds / 60) * (-1 if sign else 1)


def _xml_faults(root):
    if _cells(root).get("SplitsInProgressTasks") != "1":
        yield "running work may not be split"
    rows = map(_cells, root.iterfind("{*}Tasks/*"))
    tasks = {row["UID"]: row for row in rows if row.get("IsNull") != "1"}
    numbers = [row.get("OutlineNumber") for row in tasks.values()]
    if len(set(numbers)) < len(numbers):
        yield "outline numbers repeat"
    for uid, row in tasks.items():
        if uid != "0" and "0" in (row.get("WBS"), row.get("OutlineNumber")):
            yield f"task {uid} is numbered as the whole project"
        for fault in _progress_faults(row, "Duration", "PercentComplete"):
            yield f"task {uid} {fault}"
    assigned = set()
    for row in map(_cells, root.iterfind("{*}Assignments/*")):
        ends, task = (row["TaskUID"], row.get("ResourceUID")), tasks[row["TaskUID"]]
        faults = list(_progress_faults(row, "Work", "PercentWorkComplete"))
        faults += ["is there twice"] * (ends in assigned)
        assigned.add(ends)
        placed = task.get("Summary") != "1" and task.get("Active") != "0"
        if placed and not task.get("ActualStart") and row.get("Start") and row.get("Finish"):
            inside = task["Start"] <= row["Start"] <= row["Finish"] <= task["Finish"]
            faults += ["lies outside its task"] * (not inside)
        yield from (f"assignment {ends} {fault}" for fault in faults)


def _progress_faults(row, amount, percentage):
    whole, done, left = (_minutes(row.get(part + amount)) for part in ("", "Actual", "Remaining"))
    percent = int(row.get(percentage, 0))
    if abs(whole - done - left) > 1:
        yield f"has {whole} minutes, of which {done} actual and {left} remaining"
    if row.get("ActualFinish") or 0 < whole == done:
        right = not left and percent >= (100 if row.get("ActualFinish") else 99)
    elif done and whole:
        right = percent > 0 and abs(percent - 100 * done / whole) <= 1
    else:
        right = percent == 0 or (bool(row.get("ActualStart")) and percent < 100)
    if not right:
        yield f"is {percent}% complete with {done} of {whole} minutes done"


def _xer_faults(data):
    text = data.decode("utf-16" if data[:1] in b"\xfe\xff" else "latin-1")
    tables, marks = {}, set()
    for block in text.replace("\r\n", "\n").split("\n%T\t")[1:]:
        name, columns, *lines = block.split("\n")
        cells = (line.split("\t") for line in lines if line.startswith("%R"))
        tables[name] = [dict(zip(columns.split("\t"), row, strict=False)) for row in cells]
    for row in (row for name in ("TASK", "TASKRSRC", "UDFVALUE") for row in tables.get(name, ())):
        numbers = (cell for name, cell in row.items() if re.search("_cnt$|_qty|_number$", name))
        marks.update(re.findall("[.,]", "".join(numbers)))
    if len(marks) > 1:
        yield "numbers have both decimal marks"
    activities = {row["task_id"]: row for row in tables["TASK"]}
    placed = {row["fk_id"] for row in tables.get("UDFVALUE", ())}
    for row in tables.get("TASKRSRC", ()):
        task = activities[row["task_id"]]
        open_work = task["task_id"] in placed and not task.get("act_start_date")
        if open_work and task["task_type"] not in ("TT_LOE", "TT_WBS") and row.get("reend_date"):
            dates = task["restart_date"], row["restart_date"], row["reend_date"], task["reend_date"]
            if list(dates) != sorted(dates):
                yield f"assignment {row['taskrsrc_id']} lies outside its activity"
