"""The columns Skill and Assigned to: the places on a task, and who is named for them."""

from collections.abc import Sequence
from dataclasses import replace

from keelplan._plan.plan import Assignment, Resource, Task
from keelplan._plan.problems import listing
from keelplan._plan.skills import Skills, Vacancy, has_people, with_mode

from ..finding.cell_reader import Reading, Subject
from ..finding.found_table import Row, Table
from ..other_tables.read_resources import Resources, summed
from ..words import key

SKILL, ASSIGNED = "skill", "assigned to"
_SKILL_HEADINGS = {
    key(word)
    for noun in ("skill", "skills", "skill(s)", "discipline", "competence")
    for word in (noun, f"{noun} needed", f"{noun} required", f"required {noun}")
}
_ANYONE = Resource("", skills=("",))
"""Places are filled by name even in a workbook that leaves its people to another."""
_ASSIGNED_HEADINGS = ("assignedto", "assigned", "assignee", "assignees", "who")


def names_people(heading: str) -> bool:
    """Whether it may head one of the two columns."""
    return key(heading) in (*_SKILL_HEADINGS, *_ASSIGNED_HEADINGS)


def claim_skill_columns(table: Table, resources: Resources) -> None:
    """Where nobody has a skill, only a heading with that very word counts."""
    skill = [each for each in table.spare if key(each.text) in _SKILL_HEADINGS]
    if not any(each.is_skill for each in resources.by_name.values()):
        skill = [each for each in skill if SKILL in key(each.text) and table.sample(each)]
        if not skill:
            return
    if skill:
        table.fields[SKILL] = (skill[0],)
        if "resources" in table and key(table.heading("resources")) in _ASSIGNED_HEADINGS:
            table.fields[ASSIGNED] = table.fields.pop("resources")
    if assigned := [each for each in table.spare if key(each.text) in _ASSIGNED_HEADINGS]:
        table.fields.setdefault(ASSIGNED, (assigned[0],))


def with_skills(
    tasks: Sequence[Task], rows: Sequence[Row], resources: Resources, reading: Reading
) -> list[Task]:
    """Both columns speak of a task's first mode."""
    found = []
    for task, row in zip(tasks, rows, strict=True):
        if task.modes and task.kind.scheduled and row.has(SKILL, ASSIGNED):
            task = _with_places(task, row, resources, reading)
        found.append(task)
    return found


def _with_places(task: Task, row: Row, resources: Resources, reading: Reading) -> Task:
    subject, mode = Subject(task.name, task.id), task.modes[0]
    listed: dict[str, list[Assignment]] = {SKILL: [], ASSIGNED: []}
    for field, found in listed.items():
        for need in resources.needs(row, subject, reading, task.elapsed, field):
            where = row.where(field)
            if field == SKILL and not resources.find(need.name):
                resources.add(Resource(need.name, is_skill=True, where=where))
            if made := resources.assignment(need, 1.0, subject, where, reading):
                found.append(made)
    mode = replace(mode, assignments=summed([*mode.assignments, *listed[SKILL]]))
    known = list(resources.by_name.values())
    skills = Skills([*known, _ANYONE])
    named = {each.resource for each in mode.assignments}
    people = [each for each in listed[ASSIGNED] if each.resource not in named]
    vacancies = skills.vacancies(mode)

    def options(person: Assignment) -> list[Vacancy]:
        has = resources.by_name[person.resource].skills
        return [each for each in vacancies if each.skill in has and each.people]

    places = []
    while people:
        person = min(people, key=lambda each: len(options(each)) or len(vacancies) + 1)
        people.remove(person)
        open_places = options(person) or [each for each in vacancies if each.people]
        if not open_places or person.resource in skills.holders:
            places.append(person)
            continue
        place = min(open_places, key=lambda each: len(skills.holders[each.skill]))
        if not options(person) and has_people(known):
            message = (
                f"{subject} is assigned to {listing([person.resource])}, who lacks the skill "
                f'"{place.skill}", and does the work all the same. Check the name, or their Skills.'
            )
            reading.warn("skill-lacking", message, row.where(ASSIGNED), (task.id,))
        units = place.share if person.units == 1 else person.units
        places.append(replace(place.filled_by(person.resource), units=units, chosen=False))
        left = replace(place.assignment, units=place.share * (place.people - 1))
        vacancies[vacancies.index(place)] = Vacancy(left, place.people - 1)
    still_open = [each.assignment for each in vacancies if each.people]
    assignments = (*skills.named(mode).assignments, *still_open, *places)
    return with_mode(task, 0, replace(mode, assignments=assignments))
