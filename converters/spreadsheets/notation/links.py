"""Links: 3, 3FS+2d, 4SS-50%, 5FF max 2d, and 6SS+{1d 2d / 3d 4d} for lags that depend on modes."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, time

from keelplan._plan.plan import Lag, TaskLink
from keelplan._plan.problems import Where
from keelplan.solver.model.instance import LinkKind

from ..grid import Cell, Percent, cell_text
from ..words import means_nothing, plain
from .conventions import Conventions, Unreadable
from .keywords import link_kind
from .lengths import DAYS, Unit, parse_length, spell_length, unit_named
from .lists import quoted, split_list, unquote
from .numbers import NUMBER, parse_number, spell_number
from .task_directory import Directory

_KIND = "|".join(word for word in link_kind.meanings if len(word) == 2)
_TAIL_START = re.compile(rf"(?=(?:{_KIND}|max)(?![^\W\d])|[-+–−:(\[])", re.IGNORECASE)
_TAIL = re.compile(
    rf"(?:[-:(\[] ?(?=[^\W\d]))?(?P<kind>{_KIND})?[ :=>]*(?P<max>max)? ?"
    r"(?P<lag>[-+{0-9.p].*?)?(?P<stretches> stretching)?[)\]]?"
)
_USUAL = re.compile(
    r" ?(?P<label>[\w.-]*?[0-9])(?P<tail>[FS][FS](?: ?[+-][0-9.]+ ?(?:[a-z]+|%))?)?"
)
_LAG_COMMA = re.compile(r"((?:[-+–−]|max) ?[0-9]+),(?=([0-9]+) ?([^\W\d]*|%) *(?:[,;)]|\.|$))")
_LOOSE_SEPARATORS = re.compile(r" (?:and|und|et|y) |[&/+ ]|(?<=[^\W\d])-(?=[^\W\d])")
_LEAD_IN = re.compile(r"^(?:after )?(?:tasks? |activit(?:y|ies) )?", re.IGNORECASE)
_MOST_TAILS = 8


class UnknownTask(Unreadable):
    def __init__(self, label: str) -> None:
        super().__init__("unknown-task", "which does not exist.")
        self.label = label


def parse_lag(cell: Cell, conventions: Conventions, unit: Unit = DAYS) -> Lag:
    if isinstance(cell, Percent):
        return Lag(round(cell * 100, 6), percent=True)
    text = plain(cell_text(cell)).replace(" ", "")
    if signed := re.fullmatch(r"(?:\+|p)(-.*)", text):  # As ProTrack and GanttProject write a lead.
        cell = text = signed[1]
    if percent := re.fullmatch(rf"([+-]?{NUMBER})(e?)%", text[:60]):
        return Lag(parse_number(percent[1], conventions.decimal), True, bool(percent[2]))
    length = parse_length(cell, conventions, unit)
    return Lag(length.minutes, elapsed=length.elapsed)


@dataclass
class LinkParser:
    """IDs may hold dashes and letters, so only the tasks that exist tell where one ends."""

    directory: Directory
    conventions: Conventions
    unit: Unit = DAYS
    """The unit of a lag that names none."""
    repairs: int = 0
    """How many numbers were taken apart into two IDs."""

    _usual: dict[str, tuple[str, LinkKind, Lag]] = field(default_factory=dict)
    """What each item in the usual spelling means, once it has been met."""
    _tails: dict[str, TaskLink] = field(default_factory=dict)

    def usual_links(self, cell: Cell, where: Where | None = None) -> list[TaskLink] | None:
        """A short cut for lists such as 3;4SS+2d, which nearly all of a large plan's are."""
        if not isinstance(cell, str | float) or not self.directory.has_plain_labels:
            return None
        items = cell_text(cell).replace(",", ";").split(";")
        meanings = [self._usual.get(item) or self._meaning(item) for item in items]
        links = [TaskLink(*each, where=where) for each in meanings if each]
        return links if len(links) == len(items) else None

    def _meaning(self, item: str) -> tuple[str, LinkKind, Lag] | None:
        found = _USUAL.fullmatch(item)
        if not found or not (task := self.directory.labelled.get(found["label"])):
            return None
        text = found["tail"] or ""
        if text not in self._tails and (tail := _TAIL.fullmatch(text.lower())):
            with suppress(Unreadable):
                self._tails[text] = self._with_tail("", tail)
        if not (like := self._tails.get(text)):
            return None
        return self._usual.setdefault(item, (task, like.kind, like.lag))

    def parse(self, cell: Cell, holder: str | None = None) -> list[TaskLink | Unreadable]:
        """Each link in the cell of the task `holder`, or why it cannot be read."""
        if usual := self.usual_links(cell):
            return [*usual]
        if isinstance(cell, date | time):
            reason = "which Excel has turned into a date. Format the column as Text, and retype it."
            return [Unreadable("bad-link", reason)]
        text = cell_text(cell)
        if ";" not in text and not text.startswith('"') and (task := self.directory.find(text)):
            return [TaskLink(task)]
        found: list[TaskLink | Unreadable] = []
        try:
            items = self._items(text)
        except Unreadable as fault:
            return [fault]
        for item in items:
            try:
                found += self._links(item, holder)
            except Unreadable as fault:
                found.append(fault)
        return found

    def _items(self, text: str) -> list[str]:
        if text[:1] + text[-1:] in ("[]", "{}", "()"):
            text = text[1:-1].replace("'", "")
        items = []
        for part in split_list(text, ";\n|；、"):
            if "," in part and not part.startswith('"') and not self.directory.find(part):
                part = _LAG_COMMA.sub(lambda found: self._comma(found, ";" in text), part)
                items += self._rejoined(split_list(part, ","))
            else:
                items += split_list(part, "，" if self.directory.find(part) else ",，")
        return items

    def _rejoined(self, items: list[str]) -> list[str]:
        """A list of names that commas part may have commas in its names too."""
        joined: list[str] = []
        for item in items:
            joined.append(item)
            for count in range(2, min(len(joined), _MOST_TAILS) + 1) if item[0].isalpha() else ():
                if self.directory.find(name := ", ".join(joined[-count:])):
                    joined[-count:] = [name]
                    break
        return joined

    def _comma(self, found: re.Match[str], semicolons: bool) -> str:
        """In 3FS-2,5d the comma is a decimal mark. In 3FS-2,5SS it starts the next link."""
        front, digits, word = found.groups()
        if word:
            decimal = word not in link_kind and bool(word == "%" or unit_named(word))
        elif semicolons or not self.directory.find(digits):
            decimal = digits == "5" or semicolons or self.conventions.decimal == "comma"
        elif self.conventions.decimal is None and digits in ("5", "25", "75"):
            raise Unreadable(
                "ambiguous-link",
                f"where ,{digits} could end the lag or be task {digits}. Add the lag's unit, or "
                "give --decimal comma or --decimal point.",
            )
        else:
            decimal = self.conventions.decimal == "comma"
        return front + ("." if decimal else ",")

    def _links(self, item: str, holder: str | None) -> list[TaskLink]:
        if link := self._link(item):
            return [link]
        if means_nothing(item) or item == "0":
            return []
        if tasks := self._run_together(item, holder):
            self.repairs += 1
            return [TaskLink(task) for task in tasks]
        words = [word for word in _LOOSE_SEPARATORS.split(_LEAD_IN.sub("", item)) if word]
        links = [self._link(word) for word in words] if words not in ([], [item]) else [None]
        if all(links) and not re.search(r"[0-9] ?\+ ?[0-9]", item):
            return [link for link in links if link]
        heads = [head for head, tail in self._splits(item) if _TAIL.fullmatch(plain(tail))]
        if any(map(self.directory.find, heads)):
            reason = "which is not a link. Type links such as 3;4SS+2d, with each lag's unit."
            raise Unreadable("bad-link", reason)
        typed = (head for head, tail in self._splits(item) if tail[:2] in link_kind)
        raise UnknownTask(next(typed, item) if re.search("[0-9]", item) else item)

    def _splits(self, item: str) -> list[tuple[str, str]]:
        """The ways to cut an item into a task and the rest, the longest task first."""
        if found := unquote(item):
            return [found]
        front = item.partition("{")[0]
        cuts = [each.start() for each in _TAIL_START.finditer(front)][-_MOST_TAILS:]
        return [(item[:cut].strip(), item[cut:]) for cut in (len(item), *reversed(cuts)) if cut]

    def _link(self, item: str) -> TaskLink | None:
        for head, rest in self._splits(item):
            task = self.directory.find(head)
            if (
                task
                and rest.startswith(("-", ":", "("))
                and self.directory.find(rest.strip(" -:()")) == task
            ):
                return TaskLink(task)  # Both its ID and its name, as in 3 - Design.
            tail = _TAIL.fullmatch(" ".join(plain(rest).split())) if task else None
            # 2-5 might be a range of tasks, so a lag needs the kind of link or a unit.
            if task and tail and (tail["kind"] or not re.fullmatch(r"[-+ 0-9.]+", tail[0])):
                return self._with_tail(task, tail)
        return None

    def _with_tail(self, task: str, tail: re.Match[str]) -> TaskLink:
        link = TaskLink(
            task,
            link_kind(tail["kind"] or "fs"),
            maximal=bool(tail["max"]),
            stretches=bool(tail["stretches"]),
        )
        if not tail["lag"]:
            return link
        conventions = replace(self.conventions, decimal="point")
        try:
            if matrix := re.fullmatch(r"\+?\{(.*)\}", tail["lag"]):
                lags = tuple(
                    tuple(parse_length(lag, conventions, self.unit).minutes for lag in row.split())
                    for row in matrix[1].split("/")
                )
                return replace(link, mode_lags=lags)
            return replace(link, lag=parse_lag(tail["lag"], conventions, self.unit))
        except Unreadable as fault:
            raise Unreadable("bad-link", f"with a lag {fault.reason}") from None

    def _run_together(self, item: str, holder: str | None) -> list[str]:
        """Excel makes the number 2.3 of the links 2,3, and the number 101102 of 101,102.

        Textbooks write BC for B and C.
        """
        find, position = self.directory.find, self.directory.position
        if re.fullmatch("[A-Z]{2,6}", item) and list(item) == sorted(set(item)):
            tasks = [find(letter) for letter in item]
            return [task for task in tasks if task] if all(tasks) else []
        if re.fullmatch("[0-9]{6,15}", item):
            tasks = [find(group) for group in f"{int(item):,}".split(",")]
            return [task for task in tasks if task] if all(tasks) else []
        pair = re.fullmatch(r"([0-9]+)\.([1-9][0-9]*)", item)
        if not pair or not (first := find(pair[1])):
            return []
        # The number has lost any zeros at its end: 2.1 was 2,1 or 2,10.
        labels = {find(pair[2] + "0" * zeros): pair[2] + "0" * zeros for zeros in range(4)}
        seconds = [task for task in labels if task and task not in (first, holder)]
        above = [task for task in seconds if position[task] < position.get(holder or "", 0)]
        seconds = above or seconds
        if len(seconds) > 1:
            one, other = (f"{pair[1]};{labels[task]}" for task in seconds[:2])
            reason = f"which Excel has made a number of. Retype it as {one} or as {other}."
            raise Unreadable("ambiguous-link", reason)
        return [first, *seconds] if seconds else []


def spell_link(link: TaskLink, parser: LinkParser) -> str:
    """With the ID in quotes only where it would be misread without them."""
    lag = _spell_lag(link, parser.conventions)
    tail = f" max {lag or '0d'}" if link.maximal else lag if lag[:1] in "-" else f"+{lag}"
    tail += " stretching" * link.stretches
    if tail or link.kind is not LinkKind.FS:
        tail = link.kind + tail
    text = link.predecessor + tail
    simple = re.fullmatch(r"\w[\w.-]*", link.predecessor) and not means_nothing(text)
    if simple and (not tail or parser.parse(text) == [link]):
        return text
    return quoted(link.predecessor) + tail


def _spell_lag(link: TaskLink, conventions: Conventions) -> str:
    if link.mode_lags is not None:
        rows = (" ".join(spell_length(lag, conventions) for lag in row) for row in link.mode_lags)
        return "{" + " / ".join(rows) + "}"
    if link.lag.percent:
        return f"{spell_number(link.lag.amount)}{'e' * link.lag.elapsed}%"
    return "" if link.lag == Lag() else spell_length(link.lag.amount, conventions, link.lag.elapsed)
