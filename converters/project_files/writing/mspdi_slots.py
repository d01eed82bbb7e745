"""Our figures in MS Project's free custom fields and baselines. The planner's are never touched."""

from keelplan._plan.problems import Problem, listing, refuse

from ...files.safe_text import printable
from ..bridge import java
from ..bridge.custom_fields import BUFFER, FLOAT, MODE, PREFIX, named_fields
from ..marks import baseline_note, former_mode
from ..marks import constraint_marker as marker
from ..marks.record_fields import DATES, RECORD
from .placement import COMPARISONS, Placement, WrittenDates

FORMER_ID = f"{PREFIX}ID"

_OURS = (
    marker.FIELD,
    former_mode.FIELD,
    BUFFER,
    FLOAT,
    MODE,
    baseline_note.FIELD,
    FORMER_ID,
    DATES,
    RECORD,
)
_TEXT_LENGTH = 255


class Slots:
    """Slots are taken from the highest number down, since planners start from the lowest."""

    def __init__(self, project: java.Object) -> None:
        self._project = project
        self._fields = self._own_fields()
        self._taken = set(project.getTasks().getPopulatedFields())
        self._taken.update(named_fields(project).values())
        self._baselines = self._free_baselines()
        self._unwritten: dict[str, None] = {}
        for task in project.getTasks():
            for name, field in self._fields.items():
                if name != FORMER_ID:
                    task.set(field, None)
            for number in self._baselines.values():
                self._set_baseline(task, number, None)

    def write_marker(self, task: java.Object, note: marker.Marker) -> None:
        if self._field(marker.FIELD, "TEXT") is None:
            raise refuse(
                "no-free-field",
                "All 30 text fields of the tasks are in use, and keelplan needs one to remember "
                "the constraints that it replaces. Clear a field and its name, and run again.",
            )
        self.write_text(task, marker.FIELD, str(note))

    def write_text(self, task: java.Object, name: str, text: str | None) -> None:
        if text and (field := self._field(name, "TEXT")):
            task.set(field, printable(text)[:_TEXT_LENGTH])

    def write_figures(self, task: java.Object, placement: Placement) -> None:
        for name, days in ((BUFFER, placement.buffer_days), (FLOAT, placement.float_days)):
            if days is not None and (field := self._field(name, "DURATION")):
                task.set(field, java.duration(days, "DAYS"))
        self.write_text(task, MODE, placement.mode_text)
        entries = []
        for name, dates in placement.comparisons.items():
            if name in self._baselines:
                self._set_baseline(task, self._baselines[name], dates)
                entries.append(f"{name} in {baseline_note.entry(self._baselines[name], *dates)}")
            else:
                self._unwritten[f"{name} dates"] = None
        self.write_text(task, baseline_note.FIELD, "; ".join(entries))

    def warnings(self) -> list[Problem]:
        message = (
            f"No baseline or custom field was free for {listing(self._unwritten, most=8)}. "
            "Clear some that you no longer need, and run again."
        )
        return [Problem("no-free-slot", message)] if self._unwritten else []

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
            fields = getattr(java.mpxj("common.TaskFieldLists"), f"CUSTOM_{kind}")
            if free := [field for field in fields if field not in self._taken]:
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
