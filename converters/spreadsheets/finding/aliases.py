"""What people and other programs call our sheets and columns. Better names come first.

A name that starts with ~ is too vague to count unless the sheet's name says what the table is.
"""

from ..columns import (
    ASSIGNMENTS,
    CALENDARS,
    LEAVE,
    LINKS,
    MODES,
    PEOPLE,
    RANGES,
    RESOURCES,
    RISKS,
    TASKS,
    WEATHER,
)
from ..words import vocabulary

SHEETS = vocabulary(
    {
        TASKS: "tasks, task, task table, task table1, task list, activities, estimates, vorgänge, "
        "vorgangstabelle, tâches, table tâches, tareas, tabla tareas",
        MODES: "modes, task modes, modi, modos",
        RESOURCES: "resources, resource, resource table, resource table1, resource sheet, "
        "resource list, capacities, rsrc, ressourcen, ressourcentabelle, ressources, "
        "table ressources, recursos, tabla recursos",
        ASSIGNMENTS: "assignments, assignment table, assignment table1, taskrsrc, zuordnungen, "
        "zuordnungstabelle, affectations, table affectations, asignaciones, tabla asignaciones",
        LINKS: "links, dependencies, relationships, relations, predecessors, logic, taskpred",
        CALENDARS: "calendars, calendar, holidays, holiday, public holidays, non-working days, "
        "kalender, feiertage, calendriers, jours fériés, calendarios, festivos",
        RISKS: "risks, risk register, risiken, risques, riesgos",
        PEOPLE: "people, staff, team, team members, employees, personnel, mitarbeiter, personal",
        LEAVE: "leave, annual leave, absences, absence, time off, vacation, vacations, pto, "
        "urlaub, abwesenheiten, congés, ausencias",
        WEATHER: "weather, wetter, météo, intempéries, clima",
        RANGES: "ranges, duration ranges",
    }
)

_TASK_ID = "task id, activity id, task code, task no, task number, task #, activity code, "
_TASK_NAME = "task name, activity name, vorgangsname, nom de la tâche, nombre de tarea, "
_UNIQUE_ID = "unique id, uid, einmalige nr, n° unique, id exclusivo, identificador exclusivo"
_RESOURCE_NAME = (
    "resource name, resource, rsrc name, ressourcenname, ressource, nom de la ressource, "
    "nombre del recurso, nombre de recurso, recurso, "
)
_DURATION = (
    "original duration, planned duration, plan duration, target drtn hr cnt, dauer, durée, "
    "duración, duração, durata, duur, длительность, 工期, estimated duration, activity duration, "
    "task duration, normal duration, normal time, dur, working days, work days, days, "
    "no of days, number of days, # days, days required, calendar days, cal days, activity time, "
    "time, estimated time, time estimate, time required, completion time, length, weeks, months, "
    "tage, arbeitstage, jours, días, semanas, tiempo, estimate, estimated, est, hours, "
    "baseline duration, how long"
)
_RESOURCES = (
    "resource names, resource name, resource, resource list, ressourcennamen, ressourcen, "
    "noms ressources, noms de ressources, ressources, nombres de los recursos, recursos, "
    "nomes dos recursos, nomi risorse, названия ресурсов, 资源名称, resources required, "
    "required resources, assigned resources, resource ids, resource id, resource initials, "
    "assigned to, assigned, assignee, assignees, crew, trade, owner, task owner, responsible, "
    "responsible person, person responsible, responsibility, who, lead, task lead, team, "
    "resource demand, verantwortlich, zuständig, responsable, responsável, workers, "
    "workers required, "
    "workers needed, no of workers, number of workers, crew size, manpower"
)
_ESTIMATES = {
    "optimistic": "optimistic duration, optimistic time, optimistic dur, opt, best case, best, "
    "minimum, min, min duration, minimum duration, low, shortest, a, o, to",
    "most likely": "most likely duration, most likely time, likely, most probable, realistic, ml, "
    "wahrscheinlich, realistisch, más probable, plus probable, probable, m, tm, normal",
    "expected": "expected duration, expected dur, expected time, te, mean, pert estimate",
    "pessimistic": "pessimistic duration, pessimistic time, pessimistic dur, pess, worst case, "
    "worst, maximum, max, max duration, maximum duration, high, longest, pesimista, b, p, tp",
}
_PERSON = "person, who, employee, staff, team member, full name, mitarbeiter, resource"
_SKILLS = (
    "skill, skill(s), skill set, competences, competencies, qualifications, disciplines, "
    "fähigkeiten, qualifikationen, compétences, habilidades"
)
_COST = (
    "fixed cost, normal cost, total cost, estimated cost, planned cost, budgeted cost, "
    "budgeted total cost, direct cost, task cost, activity cost, cost estimate, costs, budget, "
    "feste kosten, kosten, coût fixe, coût, costo fijo, costo, coste, custo"
)
_LAG = "lag, lag hr cnt, lag time, lead/lag, lag/lead, zeitabstand, décalage, posposición"
_LINK_TYPE = (
    "link type, relationship type, dependency type, relation type, pred type, predecessor type, "
    "relationship, relation"
)
_HIT_TASKS = (
    "task, task ids, task id, affected tasks, tasks affected, activities, vorgänge, activity ids, "
    "activity id, affected activities, activities affected, impacted activities, applies to"
)
_ENDS = "optimistic", "pessimistic"
_BEFORE = "before", "before mitigation", "pre", "pre-mitigation", "pre-mitigated", "current"
_AFTER = (
    "after", "after mitigation", "post", "post-mitigation", "post-mitigated", "mitigated",
    "residual", "target",
)  # fmt: skip
_RISK_FIGURES = {
    "probability": ("probability", "probability %", "likelihood", "prob"),
    "optimistic": ("optimistic", "min", "minimum", "best case"),
    "most likely": ("most likely", "ml", "likely", "impact", "delay"),
    "pessimistic": ("pessimistic", "max", "maximum", "worst case"),
}


def _when(field: str, words: tuple[str, ...]) -> str:
    """Headings such as "Residual probability" and "Max after mitigation"."""
    names = _RISK_FIGURES[field]
    return ",".join(f"{name} {word},{word} {name}" for word in words for name in names)


COLUMNS = {
    TASKS: {
        "id": _TASK_ID + "activity no, activity number, act id, job id, nr, n°, no, #, number, "
        "núm, ид, 标识号, identifier, ref, s no, sr no, sl no, item no, row, row id, line, key, "
        "symbol, letter, issue key",
        "unique id": _UNIQUE_ID + ", issue id",
        "code": "wbs, wbs code, wbs id, wbs no, wbs number, wbs #, outline number, psp code, psp, "
        "gliederungsnummer, numéro hiérarchique, edt, número de esquema, código, pos",
        "level": "outline level, gliederungsebene, niveau hiérarchique, nivel de esquema, "
        "wbs level, indent level, indent, ebene, niveau, nivel",
        "name": _TASK_NAME + "task, tasks, activity, activities, task title, vorgang, aufgabe, "
        "tâche, activité, tarea, actividad, nom, nombre, nome da tarefa, tarefa, atividade, "
        "nome attività, attività, nome, taaknaam, taak, название задачи, задача, 任务名称, "
        "arbeitspaket, work package, job, title, work item, item, step, action, deliverable, "
        "primary column, primary, operation, subject",
        "description": "task description, activity description, description of work, "
        "milestone description, beschreibung, bezeichnung, descripción, descrição, désignation, "
        "libellé, details, particulars, what",
        "phase": "stage, section, group, category, workstream, fase, étape",
        "parent": "parent id, parent task, parent task id, parent item, parent key",
        "subtask": "subtasks, sub activity, subtask name",
        "duration": _DURATION,
        "duration unit": "unit, units, time unit, uom, einheit, unité, unidad",
        "predecessors": "predecessor, immediate predecessors, immediate predecessor, pred list, "
        "vorgänger, prédécesseurs, predecesoras, predecessoras, predecessori, предшественники, "
        "前置任务, depends on, dependencies, dependency, preceded by, preceding activity, "
        "prerequisites, prerequisite, pred, preds, after, blocked by, antécédents, antériorités, "
        "tâches antérieures, abhängig von, depende de, wbs predecessors, unique id predecessors, "
        "follows, must follow, comes after, starts after, start after, waits for, prior activity, "
        "previous activity, previous task, is blocked by, inward issue link (blocks)",
        "predecessor details": "pred details",
        "successors": "successor, immediate successors, immediate successor, succ list, "
        "nachfolger, successeurs, sucesoras, followed by, precedes, blocking, blocks, "
        "outward issue link (blocks), dependents",
        "link type": _LINK_TYPE,
        "lag": _LAG,
        "start node": "from node, tail event, start event, i node, i",
        "end node": "to node, head event, end event, j node, j",
        "resources": _RESOURCES,
        "allocation": "% allocation, allocation %, resource units, assignment units",
        **_ESTIMATES,
        "mode": "mode name",
        "start": "start date, planned start, planned start date, plan start, scheduled start, "
        "begin date, begin, anfang, beginn, startdatum, début, date de début, comienzo, inicio, "
        "fecha de inicio, fecha inicio, data de início, inizio, начало, 开始时间, starts, "
        "start on, start time, from, early start",
        "finish": "finish date, end date, end, planned finish, planned finish date, planned end, "
        "planned end date, plan end, plan finish, scheduled finish, ende, enddatum, "
        "fertig stellen, fin, date de fin, fecha de fin, fecha fin, término, conclusão, fine, "
        "окончание, 完成时间, ends, end time, early finish, due date, due, until",
        "baseline start": "baseline start date, bl project start, bl start, bl1 start, "
        "geplanter anfang, début de référence, comienzo de línea base, comienzo previsto",
        "baseline finish": "baseline finish date, baseline end, baseline end date, "
        "bl project finish, bl finish, bl1 finish, geplantes ende, fin de référence, "
        "fin de línea base, fin previsto",
        "priority": "activity leveling priority, leveling priority, priority type, priorität, "
        "priorité, prioridad, prioridade",
        "cost": _COST,
        "constraint": "constraint type, primary constraint, cstr type, einschränkungsart, "
        "type de contrainte, tipo de restricción",
        "constraint date": "primary constraint date, cstr date, einschränkungstermin, "
        "date de contrainte, fecha de restricción, start no earlier than, not before, release date",
        "deadline": "stichtag, échéance, fecha límite",
        "calendar": "task calendar, calendar name, clndr id, vorgangskalender, "
        "calendrier des tâches, calendario de tareas",
        "type": "activity type, task type",
        "milestone": "is milestone, meilenstein, jalon, hito",
        "summary": "is summary, sammelvorgang, récapitulative, resumen",
        "active": "aktiv, actif, activo, activa",
        "manual": "task mode, vorgangsmodus, mode tâche, modo de tarea",
        "ignore resource calendars": "ignore resource calendar",
        "actual start": "actual start date, act start date, aktueller anfang, ist-anfang, "
        "début réel, comienzo real",
        "actual finish": "actual finish date, actual end, actual end date, act end date, "
        "aktuelles ende, ist-ende, fin réelle, fin real, completed at, completed on, "
        "completed date, date completed, date done, date closed, resolved",
        "remaining": "remaining duration, remain drtn hr cnt, verbleibende dauer, durée restante, "
        "duración restante",
        "% complete": "percent complete, % completed, complete %, % done, progress, progress %, "
        "% progress, completion, % completion, pct of task complete, activity % complete, "
        "complete pct, % abgeschlossen, fortschritt, % achevé, avancement, % completado, avance, "
        "done, completed, complete",
        "status": "activity status, task status, state, statut, état, estado",
    },
    MODES: {
        "task": _UNIQUE_ID + ", id, " + _TASK_ID + _TASK_NAME + "activity, job",
        "mode": "mode name, name, option, method",
        "duration": _DURATION,
        "resources": _RESOURCES,
        "cost": _COST,
    },
    RESOURCES: {
        "name": _RESOURCE_NAME + "nom, nombre, ~resources, ~crew, ~trade, ~role, ~person",
        "code": "resource id, rsrc short name, id, initials, kürzel, initiales, iniciales",
        "unique id": _UNIQUE_ID,
        "type": "resource type, rsrc type, kind, art, tipo",
        "capacity": "max units, maximum units, max units/time, units available, available units, "
        "max einheiten, max einh, kapazität, capacité max, capacité, unités max, capacidad máxima, "
        "capacidad, unidades máximas, available, ~availability, ~max, ~limit, ~budget, ~units, "
        "~quantity, ~qty, ~count, ~number, ~headcount, ~anzahl",
        "from": "available from, verfügbar von, disponible à partir de, disponible desde",
        "to": "available to, until, verfügbar bis, disponible jusqu'à, disponible hasta",
        "calendar": "base calendar, basiskalender, calendrier de base, calendario base",
        "levelled": "leveled, can level",
        "skills": _SKILLS,
        "rate": "std rate, standard rate, hourly rate, daily rate, day rate, weekly rate, "
        "cost rate, cost/unit, price/unit, unit cost, unit price, cost per qty, cost per, cost, "
        "rate per, standardsatz, stundensatz, tagessatz, tx standard, taux standard, "
        "tasa estándar, taxa padrão",
    },
    PEOPLE: {
        "name": _PERSON,
        "skills": _SKILLS,
        "works": "working days, work days, days, week, working pattern, work pattern, hours",
        "available": "availability, fte, % available",
        "capacity": "max units",
        "from": "available from, start, start date, starts, joins",
        "to": "available to, available until, until, end, end date, last day, leaves",
        "calendar": "base calendar",
        "rate": "hourly rate, daily rate, day rate, cost rate",
    },
    LEAVE: {
        "name": _PERSON,
        "from": "start, start date, first day, date, von",
        "to": "end, end date, finish, until, last day, bis",
        "reason": "type, note, description",
    },
    ASSIGNMENTS: {
        "task": _TASK_ID + "vorgangsnr, n° tâche, id de tarea",
        "task name": _TASK_NAME + "activity",
        "resource": _RESOURCE_NAME + "resource id, rsrc id",
        "units": "assignment units, budgeted units/time, einheiten, zuordnungseinheiten, unités, "
        "unidades, ~allocation, ~quantity, ~amount, ~demand",
        "work": "budgeted units, target qty, arbeit, travail, trabajo",
    },
    LINKS: {
        "predecessor": "predecessor id, pred task id, predecessors, predecessor activity id, "
        "vorgänger, ~from, ~from id, ~from task, ~depends on, ~source",
        "successor": "successor id, successor activity id, nachfolger, ~task id, ~to, ~to id, "
        "~to task, ~activity id, ~task, ~activity, ~id, ~target",
        "link type": _LINK_TYPE + ", type",
        "lag": _LAG,
    },
    CALENDARS: {
        "calendar": "calendar name, kalender, calendrier, calendario",
        "weekdays": "working days, days of the week",
        "from": "date, dates, holiday date, start, start date, first day, datum, von, fecha",
        "to": "end, end date, finish, until, last day, bis",
        "hours": "working hours, working time, arbeitszeit, horaires, horario",
        "name": "holiday, holiday name, description, feiertag, note",
    },
    RISKS: {
        "risk": "name, risk name, risk title, title, event, risk description, description, "
        "risiko, risque, riesgo",
        "probability": "probability %, chance, likelihood, wahrscheinlichkeit, probabilité, "
        "probabilidad, prob, " + _when("probability", _BEFORE),
        **{field: f"{_ESTIMATES[field]}, {_when(field, _BEFORE)}" for field in _ENDS},
        "most likely": f"{_ESTIMATES['most likely']}, delay, schedule impact, ~impact, "
        + _when("most likely", _BEFORE),
        "expected": _ESTIMATES["expected"],
        "tasks": _HIT_TASKS,
        "owner": "risk owner, responsible, action owner",
        "mitigation": "mitigation action, mitigation plan, response, risk response, treatment",
        "mitigation cost": "cost of mitigation, response cost, treatment cost",
        **{f"{field} after": _when(field, _AFTER) for field in _RISK_FIGURES},
    },
    WEATHER: {
        "tasks": _HIT_TASKS,
        "month": "months, monat, mois, mes",
        "chance": "probability, chance %, likelihood, downtime, % lost",
    },
    RANGES: {"tasks": "applies to, group", **_ESTIMATES},
}
"""Besides these, each column answers to its own name."""

PATTERNS = {
    "optimistic": "optimist",
    "most likely": "mostlikely|mostprobable|probable|wahrscheinlichste",
    "pessimistic": "pess?imist",
    "predecessors": "predece|prece[de]|dependson|depend[ae]nc|depend[ae]nton|vorganger",
    "duration": "duration|dauer$|^duree|^duracion",
    "name": "(task|activity|activities|tache|tarea|aufgabe|aufgaben|deliverable)s?(name|list)?$",
}
"""What a heading that is not listed may hold, and still be known."""

DATE_WORDS = {
    "start": r"start|begin|anfang|debut|inic|inizio|comienzo|\bfrom\b|\bvon\b|начал|"
    r"开始|開始|시작",
    "finish": r"finish|\bende?(?:date|time)?\b|due|complet|until|\bto\b|\bbis\b|\bfi[nm]e?\b|"
    r"termin|deadline|оконч|结束|完成|終了|종료",
    "actual": r"actual|\breal\b|reel|\bist\b",
    "other": r"baseline|\bbl\d?\b|\blate|constraint",
    "kept by the program": r"creat|modif|updat|\blast\b|export|erstellt|geandert|\bcree|changed",
}
"""What the heading of a column that is full of dates says of them."""

NO_DATES = "cost|spend|budget|amount|price|value|balance"
PROGRESS_WORDS = "complet|progress|done|fertig|fortschritt|avanc|conclu|进度|進捗|완료"
NO_NAMES = "note|comment|remark|bemerk|url|link|mail|status|owner|assign|author|label|tags?$|by$"
"""A column of text under such a heading never holds the tasks' names."""

NOT_PLANNED = (
    "actual|remain|baseline|varian|crash|total|cumul|type|count|numberof|%|unit$|float|slack|"
    r"deviation|^bl|\d"
)
"""A heading that holds one of these is about something else than the plain column."""

MATTERS = (
    "predece|prece[de]|depend|successor|durat|optimist|pess?imist|likely|resourc|constraint|"
    "deadline|^lag|crash|workers|manpower|crewsize|labou?r$|capacity|maxunits|^parent"
)
"""An ignored heading that holds one of these gets a warning."""

NEEDS = {
    TASKS: (
        "id | unique id | code | name | description | phase | start node",
        "duration | most likely | pessimistic | remaining | predecessors | finish | "
        "baseline finish",
    ),
    RESOURCES: ("name", "capacity"),
    ASSIGNMENTS: ("task | task name", "resource", "units"),
    LINKS: ("predecessor", "successor"),
    RISKS: ("risk", "probability", "tasks", "most likely | pessimistic"),
    WEATHER: ("tasks", "month", "chance"),
}
"""A header is known for one of these tables if it has a column from each group."""

NEEDS_ON_OWN_SHEET = NEEDS | {
    MODES: ("task", "duration"),
    RESOURCES: ("name | unique id",),
    ASSIGNMENTS: ("task | task name", "resource"),
    CALENDARS: ("weekdays | from",),
    PEOPLE: ("name", "skills | works | available | capacity | calendar"),
    LEAVE: ("name", "from"),
    RANGES: ("tasks", "optimistic", "pessimistic"),
}
