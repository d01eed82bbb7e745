"""Our figures in MS Project's free custom fields and baselines. The planner's are never touched."""

from collections import defaultdict
from datetime import datetime

from keelplan._plan.plan import TaskKind
from keelplan._plan.problems import Problem, listing

from ...files.safe_text import printable
from ..bridge import java
from ..bridge.custom_fields import BUFFER, FLOAT, KIND, MODE, PREFIX, TEXT_LENGTH, named_fields
from ..marks import baseline_note, former_mode, link_note
from ..marks import constraint_marker as marker
from ..marks.record_fields import DATES, RECORD
from . import figures
from .placement import COMPARISONS, Placement, WrittenDates, changed_since

FORMER_ID = f"{PREFIX}ID"
_UNDOING = (marker.FIELD, link_note.FIELD)
"""Without these, the next run would take our constraints and links for the planner's."""
_TEXTS = (
    *_UNDOING,
    former_mode.FIELD,
    DATES,
    RECORD,
    baseline_note.FIELD,
    FORMER_ID,
    KIND,
    figures.REASON,
    MODE,
)
"""The most important first, which is the order in which they get the free fields."""
_OURS = (*_TEXTS, BUFFER, FLOAT, *figures.NAMES)


class Slots:
    """Slots are taken from the highest number down, since planners start from the lowest.

    Call `finish` after the last write.
    """

    def __init__(self, project: java.Object, keeps_plan: bool) -> None:
        """With `keeps_plan`, the marks and baselines of an earlier run stay as they are."""
        self._project = project
        self._fields = self._own_fields()
        self._taken = set(project.getTasks().getPopulatedFields())
        self._taken.update(named_fields(project).values())
        self._baselines = {} if keeps_plan else self._free_baselines()
        self._kept = {FORMER_ID}
        self._kept.update([*_UNDOING, former_mode.FIELD, baseline_note.FIELD] * keeps_plan)
        self._texts: dict[str, list[tuple[java.Object, str]]] = defaultdict(list)
        self._compared: list[tuple[java.Object, int, WrittenDates]] = []
        self._unwritten: dict[str, None] = {}
        for task in project.getTasks():
            for name, field in self._fields.items():
                if name not in self._kept:
                    task.set(field, None)
            for number in self._baselines.values():
                self._set_baseline(task, number, None)

    def write_text(self, task: java.Object, name: str, text: str | None) -> None:
        if text:
            self._texts[name].append((task, printable(text)[:TEXT_LENGTH]))

    def write_figures(self, task: java.Object, placement: Placement) -> None:
        for name, days in ((BUFFER, placement.buffer_days), (FLOAT, placement.float_days)):
            if days is not None:
                self._set(task, name, "DURATION", java.duration(days, "DAYS"))
        self.write_text(task, MODE, placement.mode_text)
        if placement.task.kind is TaskKind.START_MILESTONE:
            self.write_text(task, KIND, placement.task.kind)
        for name, value in placement.figures.items():
            if isinstance(value, str):
                self.write_text(task, name, value)
            elif isinstance(value, datetime):
                kind = "START" if name == figures.START else "FINISH"
                self._set(task, name, kind, java.local(value))
            elif value is not None:
                self._set(task, name, "NUMBER", java.double(value))
        entries = []
        for name, dates in placement.comparisons.items():
            if name in self._baselines:
                self._compared.append((task, self._baselines[name], dates))
                entries.append(f"{name} in {baseline_note.entry(self._baselines[name], *dates)}")
            else:
                self._unwritten[f"{name} dates"] = None
        self.write_text(task, baseline_note.FIELD, "; ".join(entries))

    def finish(self) -> list[Problem]:
        """Write the texts, and warn of all that found no place."""
        for name in (name for name in _TEXTS if name in self._texts):
            self._make_room(name)
            for task, text in self._texts[name]:
                self._set(task, name, "TEXT", text)
        if any(name in self._unwritten for name in _UNDOING):
            raise changed_since("The plan's file")
        # Without their note, they would be read as baselines that the planner saved.
        for compared in self._compared if baseline_note.FIELD in self._fields else ():
            self._set_baseline(*compared)
        message = (
            f"No baseline or custom field was free for {listing(self._unwritten, most=8)}. "
            "Clear some that you no longer need, and run again."
        )
        return [Problem("no-free-slot", message)] if self._unwritten else []

    def _set(self, task: java.Object, name: str, kind: str, value: object) -> None:
        if field := self._field(name, kind):
            task.set(field, value)

    def _make_room(self, name: str) -> None:
        """If no text field is free, give up one of an earlier run that matters less."""
        if name in self._fields or self._free("TEXT"):
            return
        unused = [other for other in _TEXTS if other not in self._texts]
        for other in (*unused, *reversed(_TEXTS[_TEXTS.index(name) :])):
            if other in self._fields and other not in self._kept:
                self._taken.discard(self._fields.pop(other))
                return

    def _free(self, kind: str) -> list[java.Object]:
        fields = getattr(java.mpxj("common.TaskFieldLists"), f"CUSTOM_{kind}")
        return [field for field in fields if field not in self._taken]

    def _own_fields(self) -> dict[str, java.Object]:
        """Those of an earlier run. What it left in a P6 file is removed."""
        fields = {}
        for name, field in named_fields(self._project).items():
            if name in _OURS and isinstance(field, java.mpxj("TaskField")):
                fields[name] = field
        for field in list(self._project.getUserDefinedFields()):
            if str(field.getName()).startswith(PREFIX):
                for task in self._project.getTasks():
                    task.set(field, None)
                self._project.getUserDefinedFields().remove(field)
                self._project.getCustomFields().remove(field)
        return fields

    def _field(self, name: str, kind: str) -> java.Object:
        if name not in self._fields and name not in self._unwritten:
            if free := self._free(kind):
                self._project.getCustomFields().getOrCreate(free[-1]).setAlias(name)
                self._taken.add(free[-1])
                self._fields[name] = free[-1]
            else:
                self._unwritten[name] = None
        return self._fields.get(name)

    def _free_baselines(self) -> dict[str, int]:
        """Baseline 0 is left alone even when empty: variances are measured against it."""
        free = [number for number in baseline_note.NUMBERED if self._is_free(number)]
        return dict(zip(COMPARISONS, free[-len(COMPARISONS) :], strict=False))

    def _is_free(self, number: int) -> bool:
        parts = ("START", "FINISH", "WORK", "COST")
        used = {
            part
            for part in parts
            if java.mpxj("TaskField").valueOf(f"BASELINE{number}_{part}") in self._taken
        }
        if not used:
            return True
        notes = self._fields.get(baseline_note.FIELD)
        if notes is None or not used.isdisjoint(("WORK", "COST")):
            return False
        tasks = self._project.getTasks()
        return not any(any(baseline_note.planners_dates(task, number, notes)) for task in tasks)

    def _set_baseline(self, task: java.Object, number: int, dates: WrittenDates | None) -> None:
        start, finish = map(java.local, dates or (None, None))
        days = java.mpxj("TimeUnit").DAYS
        task.setBaselineStart(number, start)
        task.setBaselineFinish(number, finish)
        task.setBaselineDuration(
            number, dates and task.getEffectiveCalendar().getWork(start, finish, days)
        )
