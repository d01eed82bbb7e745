"""Cells that hold one of a few words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from keelplan._plan.plan import (
    TOP_PRIORITY,
    USUAL_PRIORITY,
    ConstraintKind,
    LagCalendar,
    ResourceKind,
    Rules,
    TaskKind,
)
from keelplan.solver.model.instance import LinkKind

from ..grid import Cell, cell_text
from ..words import key, vocabulary
from .conventions import Unreadable

_T = TypeVar("_T")


@dataclass(frozen=True)
class Keywords(Generic[_T]):
    meanings: Mapping[str, _T]
    usual: tuple[str, ...]

    def __contains__(self, text: str) -> bool:
        return key(text) in self.meanings

    def __call__(self, cell: Cell) -> _T:
        if cell_text(cell) not in self:
            wanted = f"{', '.join(self.usual[:-1])} or {self.usual[-1]}"
            raise Unreadable("bad-choice", f"which is not known. Choose {wanted}.")
        return self.meanings[key(cell_text(cell))]


def _keywords(spellings: Mapping[_T, str]) -> Keywords[_T]:
    return Keywords(vocabulary(spellings), tuple(each.split(",")[0] for each in spellings.values()))


_YES = "Yes, y, true, 1, x, ja, wahr, oui, vrai, sí, verdadero, sim, да, 是"
_NO = "No, n, false, 0, nein, falsch, non, faux, falso, não, нет, 否"

yes_or_no = _keywords({True: _YES, False: _NO})
is_manual = _keywords(
    {
        True: _YES + ", manual, manually scheduled, manuell geplant, planifié manuellement, "
        "programada manualmente",
        False: _NO + ", auto, automatic, auto scheduled, automatisch geplant, "
        "planifié automatiquement, programada automáticamente",
    }
)
task_kind = _keywords(
    {
        TaskKind.TASK: "Task, milestone, task dependent, resource dependent",
        TaskKind.START_MILESTONE: "Start milestone",
        TaskKind.FINISH_MILESTONE: "Finish milestone",
        TaskKind.SUMMARY: "Summary",
        TaskKind.INACTIVE: "Inactive",
        TaskKind.LEVEL_OF_EFFORT: "Level of effort, loe, wbs summary, hammock",
    }
)
resource_kind = _keywords(
    {
        ResourceKind.WORK: "Work, labor, labour, nonlabor, people, person, human, crew, staff, "
        "equipment, plant, machine, renewable, rt labor, rt equip, arbeit, travail, "
        "trabajo, trabalho",
        ResourceKind.MATERIAL: "Material, materials, nonrenewable, consumable, matériel, "
        "consommable, rt mat",
        ResourceKind.MONEY: "Money, cost, budget, kosten, coût, costo, coste, custo",
    }
)
link_kind = _keywords(
    {
        LinkKind.FS: "FS, ea, fd, fc, ti, fi, он, pr fs, finish to start, finish-start",
        LinkKind.SS: "SS, aa, dd, cc, ii, нн, pr ss, start to start, start-start",
        LinkKind.FF: "FF, ee, tt, оо, pr ff, finish to finish, finish-finish",
        LinkKind.SF: "SF, ae, df, cf, it, if, но, pr sf, start to finish, start-finish",
    }
)
constraint_kind: Keywords[ConstraintKind | None] = _keywords(
    {
        ConstraintKind.START_NO_EARLIER: "Start no earlier than, snet, start on or after, cs msoa, "
        "anfang nicht früher als, début au plus tôt le, no comenzar antes del",
        ConstraintKind.FINISH_NO_EARLIER: "Finish no earlier than, fnet, finish on or after, "
        "cs meoa, ende nicht früher als, fin au plus tôt le, no finalizar antes del",
        ConstraintKind.START_NO_LATER: "Start no later than, snlt, start on or before, cs msob, "
        "anfang nicht später als, début au plus tard le, no comenzar después del",
        ConstraintKind.FINISH_NO_LATER: "Finish no later than, fnlt, finish on or before, cs meob, "
        "ende nicht später als, fin au plus tard le, no finalizar después del",
        ConstraintKind.MUST_START: "Must start on, mso, start on, mandatory start, cs mso, "
        "muss anfangen am, doit commencer le, debe comenzar el",
        ConstraintKind.MUST_FINISH: "Must finish on, mfo, finish on, mandatory finish, cs meo, "
        "muss enden am, doit finir le, debe finalizar el",
        ConstraintKind.AS_LATE_AS_POSSIBLE: "As late as possible, alap, cs alap, "
        "so spät wie möglich, le plus tard possible, lo más tarde posible",
        None: "As soon as possible, asap, so früh wie möglich, dès que possible, lo antes posible",
    }
)
priority = _keywords(
    {
        TOP_PRIORITY: "Do not level",
        900: "Highest, top, urgent, critical, blocker, very high, pt top",
        700: "High, higher, important, major, hoch, haute, élevée, alta, pt high",
        USUAL_PRIORITY: "Normal, medium, mittel, moyenne, normale, media, pt normal",
        300: "Low, lower, minor, niedrig, basse, faible, baja, baixa, pt low",
        100: "Lowest, very low, trivial, pt lowest",
    }
)
rules = _keywords({each: each.value for each in Rules})
lag_calendar = _keywords({each: each.value for each in LagCalendar})
