"""Seeded random plans that use every field, sensible or not."""

import random
from dataclasses import replace
from datetime import timedelta

from keelplan._plan.plan import (
    Actuals,
    Assignment,
    Availability,
    Calendar,
    Constraint,
    ConstraintKind,
    Lag,
    LagCalendar,
    Plan,
    PlanRisk,
    Resource,
    ResourceKind,
    Rules,
    Task,
    TaskKind,
    TaskLink,
    TaskMode,
)
from keelplan.solver.model.instance import Estimate, LinkKind
from support.dated_plans import DAY, EVERY_DAY, away, morning

CALENDARS = (
    Calendar(),
    EVERY_DAY,
    away("Closed", 4, 17),
    Calendar("Nights", (((0, 360), (1320, 1440)),) * 6 + ((),)),
    Calendar("Weekends", ((),) * 5 + (((540, 1020),),) * 2),
)
NAMES = ("Dig", "Dig", "=1+1", "<b>&", "地基", "a\x01b", "long " * 70)
KINDS = [TaskKind.TASK] * 12 + [TaskKind.SUMMARY] * 2 + list(TaskKind)


class RandomPlans(random.Random):
    def maybe(self, chance, value, otherwise=None):
        return value if self.random() < chance else otherwise

    def moment(self):
        hours = self.choice([0, 0, 0, 9, 9, -8, 4, 1.51])
        return morning(1) + timedelta(days=self.randint(-6, 25), hours=hours)

    def minutes(self):
        return DAY * self.choice([0, 0.25, 1, 1, 2, 3, 8, self.maybe(0.2, 0.3333, 5)])

    def estimate(self):
        return Estimate(*sorted(self.minutes() for _ in range(3)))

    def calendar(self):
        return self.maybe(0.25, self.choice(CALENDARS).name)

    def resource(self, name):
        kind = self.maybe(0.25, self.choice(list(ResourceKind)), ResourceKind.WORK)
        if kind is not ResourceKind.WORK:
            return Resource(name, kind, self.choice([None, 6, 100]))
        start, end = sorted([self.moment(), self.moment()])
        row = Availability(self.maybe(0.7, start), self.maybe(0.7, end), self.choice([0, 1, 3]))
        capacity, rows = self.choice([None, 0, 0.5, 1, 1, 2]), self.maybe(0.3, (row,), ())
        return Resource(name, kind, capacity, rows, self.random() < 0.9, self.calendar())

    def mode(self, resources):
        used = self.sample(resources, self.randint(0, len(resources)))
        units = [0, 1 / 3, 0.5, 1, 1, 1, 2]
        assignments = [Assignment(each.name, self.choice(units)) for each in used]
        for each in used if self.random() < 0.3 else ():
            if each.kind is ResourceKind.WORK:
                part = Assignment(each.name, 1, self.minutes() / 2, self.maybe(0.7, self.minutes()))
                assignments = [*(a for a in assignments if self.random() < 0.7), part]
        return TaskMode(self.minutes(), tuple(assignments))

    def link(self, source, modes):
        amount = self.minutes() * self.choice([0, 0, 1, -1])
        lag = self.maybe(0.1, Lag(self.choice([-50, 30]), True), Lag(amount, False, amount > DAY))
        if modes and source.modes and self.random() < 0.1:
            if self.random() < 0.6:
                return TaskLink(source.id, LinkKind.SS, Lag(12 * DAY), maximal=True)
            lags = tuple(tuple(self.minutes() for _ in modes) for _ in source.modes)
            return TaskLink(source.id, mode_lags=lags, stretches=self.random() < 0.5)
        return TaskLink(source.id, self.choice(list(LinkKind)), lag)

    def actuals(self):
        start, later = sorted([self.moment(), self.moment()])
        running = Actuals(start, None, self.maybe(0.8, self.minutes()), self.maybe(0.2, later))
        return self.maybe(0.3, Actuals(start, later), running)

    def task(self, earlier, resources):
        kind = self.choice(KINDS)
        deepest = earlier[-1].level + (earlier[-1].kind is TaskKind.SUMMARY) if earlier else 1
        level = self.maybe(0.7, deepest, self.randint(1, deepest))
        modes = tuple(self.mode(resources) for _ in range(self.choice([1, 1, 2, 3])))
        if kind is not TaskKind.TASK:
            modes = () if kind is TaskKind.SUMMARY else (TaskMode(0),)
        others = [each for each in earlier if each.kind is not TaskKind.SUMMARY or level == 1]
        sources = self.sample(others, min(len(others), self.randint(0, 2)))
        stored = self.maybe(0.5, sorted([self.moment(), self.moment()]), (None, None))
        constraint = Constraint(self.choice(list(ConstraintKind)), self.moment())
        return Task(
            id=str(len(earlier) + 1),
            name=self.choice(NAMES),
            modes=modes,
            links=tuple(self.link(source, modes) for source in sources),
            kind=kind,
            level=level,
            calendar=self.calendar() if modes else None,
            resource_calendars=self.random() < 0.8,
            elapsed=self.random() < 0.05,
            estimate=self.maybe(0.2, self.estimate()) if modes else None,
            constraints=self.maybe(0.25, (constraint,), ()),
            deadline=self.maybe(0.1, self.moment()),
            manual=self.random() < 0.1,
            actuals=self.maybe(0.25, self.actuals()) if modes else None,
            stored_start=stored[0],
            stored_finish=stored[1],
            priority=self.maybe(0.25, self.choice([0, 400, 900, 1000]), 500),
            quirks=self.maybe(0.1, ("split",), ()),
        )

    def plan(self):
        resources = [self.resource(f"Crew {number}") for number in range(self.randint(0, 3))]
        tasks = []
        for _ in range(self.randint(1, 9)):
            tasks.append(self.task(tasks, resources))
        hit = tuple(task.id for task in tasks if task.modes)[:2]
        return Plan(
            name=self.choice(NAMES),
            tasks=tuple(tasks),
            resources=tuple(resources),
            calendars=self.maybe(0.8, CALENDARS, CALENDARS[::-1]),
            risks=self.maybe(0.3, (PlanRisk("Storm", self.random(), self.estimate(), hit),), ()),
            start=self.maybe(0.93, self.maybe(0.7, morning(1), self.moment())),
            status_date=self.maybe(0.5, self.moment()),
            minutes_per_day=self.choice([480, 480, 450]),
            rules=self.choice([Rules.MS_PROJECT, Rules.PRIMAVERA]),
            lag_calendar=self.choice(list(LagCalendar)),
            from_finish=self.random() < 0.1,
            retained_logic=self.random() < 0.5,
        )

    def with_skills(self, plan):
        """Its crews and some more people get skills, which half of the modes need."""
        skills = ["Civil", "Electrical"]

        def skilled(resource):
            has = tuple(self.sample(skills, self.randint(1, 2)))
            return replace(resource, skills=has) if resource.kind is ResourceKind.WORK else resource

        def needing(mode):
            part = self.maybe(0.1, (self.minutes() / 2, self.minutes()), ())
            needs = [
                Assignment(skill, self.choice([0.5, 1, 1, 1, 2]), *part)
                for skill in self.sample(skills, self.choice([0, 0, 1, 1, 2]))
            ]
            return replace(mode, assignments=(*mode.assignments, *needs))

        people = [Resource(f"P{n}", capacity=1, calendar=self.calendar()) for n in range(5)]
        resources = map(skilled, (*plan.resources, *people))
        return replace(
            plan,
            tasks=tuple(replace(t, modes=tuple(map(needing, t.modes))) for t in plan.tasks),
            resources=(*resources, *(Resource(skill, is_skill=True) for skill in skills)),
        )
