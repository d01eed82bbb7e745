"""Telling which column a heading names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from keelplan._plan.problems import refuse

from ..columns import CODE_PREFIX, RESOURCES, TASKS, Layout
from ..notation.lengths import Unit, unit_named
from ..words import key, plain
from . import aliases

IGNORE = "ignore"
_REPEATABLE = ("predecessors", "successors", "resources")
_ESTIMATES = ("optimistic", "most likely", "pessimistic")
_LONGEST = 80
_NAMED, _BY_PATTERN = -1, 1000
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


class Heading(NamedTuple):
    column: int
    text: str
    unit: Unit | None = None
    """The unit of time that it names, as in "Duration (weeks)"."""


class HeadingMatch(NamedTuple):
    rank: int
    """Of two headings for one field, the lower rank is taken."""
    field: str


Fields = dict[str, tuple[Heading, ...]]
"""The heading of each field that was found. A few fields may spread over several columns."""


@cache
def _known(layout: Layout, vague: bool) -> dict[str, HeadingMatch]:
    listed = aliases.COLUMNS[layout]
    own = [*(column.field for column in layout.columns), *listed]
    known = {key(field): HeadingMatch(0, field) for field in own}
    for field, names in listed.items():
        for rank, name in enumerate(names.split(","), 1):
            if vague or "~" not in name:
                known.setdefault(key(name), HeadingMatch(rank, field))
    return known


def _split_unit(text: str) -> tuple[str, Unit | None]:
    """'Duration in days' is ('duration', days)."""
    words = re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    for count in 2, 1:
        last = words[-count:]
        bracketed = f"({' '.join(last)})" in plain(text)
        if (unit := unit_named("".join(last))) and (len(last[-1]) > 2 or bracketed):
            rest = words[:-count]
            return "".join(rest[:-1] if rest[-1:] in (["in"], ["en"]) else rest), unit
    return key(text), None


def unit_in(text: str) -> Unit | None:
    """The unit of time that a heading names. "Most likely (m)" and "Min" name none."""
    text = re.sub(r"(?i)\([amst]\)|^\W*min\b", "", text[:_LONGEST])
    parts = text, _BRACKETS.sub("", text), *_BRACKETS.findall(text)
    return next(filter(None, (_split_unit(part)[1] for part in parts)), None)


@lru_cache(maxsize=4096)
def _readings(text: str) -> tuple[str, ...]:
    """The keys that a heading may stand for, the most literal first."""
    bare, aside = _BRACKETS.sub(" ", text), key(" ".join(_BRACKETS.findall(text)))
    found = [key(text), aside + key(bare)]
    if not re.search("actual|remain|baseline|crash", aside):
        found += [key(bare), _split_unit(bare)[0], *map(key, re.split(r"[/\n]| [-–] ", bare))]
    return tuple(filter(None, dict.fromkeys(found)))


@dataclass(frozen=True)
class Vocabulary:
    """The usual headings, and those that the `column` setting names."""

    named: Mapping[str, str]
    """Fields by the key of their heading."""

    @staticmethod
    def of(setting: Sequence[str]) -> "Vocabulary":
        fields = {
            key(match.field): match.field
            for layout in aliases.COLUMNS
            for match in _known(layout, True).values()
        } | {IGNORE: IGNORE}
        named = {}
        for pair in setting:
            name, _, heading = pair.partition("=")
            alias = _known(TASKS, True).get(key(name))
            field = fields.get(key(name), alias.field if alias else None)
            if not field or not key(heading):
                raise refuse(
                    "bad-setting",
                    f'The setting column cannot be "{pair}". Give FIELD=HEADING, where FIELD is '
                    "id, name, duration, predecessors, resources, start, finish, another column "
                    "of the template, or ignore.",
                )
            named[key(heading)] = field
        return Vocabulary(named)

    def match(self, text: str, layout: Layout, vague: bool = False) -> HeadingMatch | None:
        return self.exact(text, layout, vague) or _by_pattern(text, layout)

    def exact(self, text: str, layout: Layout, vague: bool = False) -> HeadingMatch | None:
        if len(text) > _LONGEST or is_code(text):
            return None
        known, readings = _known(layout, vague), _readings(text)
        field = next((self.named[each] for each in readings if each in self.named), None)
        field = "resources" if (field, layout) == ("owner", TASKS) else field
        if field and (field == IGNORE or known.get(key(field)) == HeadingMatch(0, field)):
            return HeadingMatch(_NAMED, field)
        for reading in readings:
            if reading in known:
                return known[reading]
            numbered = known.get(reading.rstrip("0123456789"))
            if numbered and numbered.field in _REPEATABLE:
                return numbered
        return None

    def fields(self, headings: Sequence[Heading], layout: Layout, vague: bool = False) -> Fields:
        """The best heading for each field, and of equals the leftmost."""
        matches = [(self.match(each.text, layout, vague), each) for each in headings]
        found: Fields = {}
        ranks: dict[str, int] = {}
        for (rank, field), heading in sorted((match, each) for match, each in matches if match):
            if ranks.setdefault(field, rank) == rank and (
                field not in found or field in _REPEATABLE
            ):
                found[field] = (*found.get(field, ()), heading)
        if mean := found.pop("expected", None):  # It is worked out from the most likely value.
            found.setdefault("most likely", mean)
        _settle_min(found)
        for field in [IGNORE, *_stray_letters(found)]:
            found.pop(field, None)
        return found

    def is_named(self, text: str, heading: str) -> bool:
        """Whether the setting's `heading` means this one."""
        return key(heading) in _readings(text[:_LONGEST])

    def chooses(self, text: str) -> bool:
        """Whether the setting says what this heading is, or that it is to be ignored.

        A heading that is marked as a code's says so itself.
        """
        return is_code(text) or any(each in self.named for each in _readings(text[:_LONGEST]))

    def knows(self, text: str) -> bool:
        return any(self.match(text, layout) for layout in (TASKS, RESOURCES))


def is_code(text: str) -> bool:
    """Whether it heads a column of codes, as "Code: Area" does."""
    return text.lower().startswith(CODE_PREFIX.lower())


def is_literal(text: str, layout: Layout) -> bool:
    """Whether the whole of it is a usual heading, with no word left out."""
    return key(text) in _known(layout, False)


def _by_pattern(text: str, layout: Layout) -> HeadingMatch | None:
    whole = key(text[:_LONGEST])
    if len(text) > _LONGEST or len(text.split()) > 6 or re.search(aliases.NOT_PLANNED, whole):
        return None
    for field, pattern in () if is_code(text) else aliases.PATTERNS.items():
        if field in aliases.COLUMNS[layout] and re.search(pattern, whole):
            return HeadingMatch(_BY_PATTERN, field)
    return None


def _settle_min(found: Fields) -> None:
    """Duration (min) is the least duration beside a greatest, and else a duration in minutes."""
    least = found["optimistic"][0] if "optimistic" in found else None
    if not least or "(min)" not in plain(least.text):
        return
    if "pessimistic" in found:
        found["optimistic"] = (least._replace(unit=found["pessimistic"][0].unit),)
    elif "duration" not in found:
        found["duration"] = found.pop("optimistic")


def _stray_letters(found: Fields) -> Iterator[str]:
    """a, m and b are estimates only together. Alone, M is a Monday in a Gantt chart."""
    if "optimistic" not in found or "pessimistic" not in found:
        for field in _ESTIMATES:
            if field in found and len(key(found[field][0].text)) <= 3:
                yield field
