"""What a task needs: Crane;Fitter[200%];Concrete[40 m3];Surveyor[after 9d for 1d]."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from keelplan._plan.plan import Assignment, ResourceKind

from ..words import key, means_nothing
from .conventions import Conventions, Unreadable
from .lengths import DAYS, parse_length, spell_length
from .lists import quoted, split_list, unbracketed, unquote
from .numbers import parse_amount, spell_number

_BRACKETED = re.compile(r"(?P<name>.*)\[(?P<amount>[^\[\]]*)\]", re.DOTALL)
_COUNTED = tuple(
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+)\((?P<amount>[0-9.,]+ ?%)\)",
        r"(?P<name>.+)(?: x|[×*:=]) ?(?P<amount>[0-9.,]+%?)",
        r"(?P<amount>[0-9.,]+) ?(?:x |[×*])(?P<name>.+)",
    )
)
_COUNTED_IF_KNOWN = (
    re.compile(r"(?P<name>.+)\((?P<amount>[0-9.,]+)\)"),
    re.compile(r"(?P<amount>[0-9.,]+%?) (?P<name>.+)"),
)
_PART = re.compile(r"(?i)(?P<amount>.*?)[, ]*\b(?P<words>(?:after|for) .*)")
_PART_WORD = re.compile(r"(?i),? *\b(after|for) ")
_LONGEST = 300


class TypedNeed(NamedTuple):
    name: str
    units: float | None = None
    """None where the cell gives no amount."""
    consumed: bool = False
    """The amount has a unit or a currency, so it is of something that gets used up."""
    delay: float = 0.0
    minutes: float | None = None
    """The part of the task for which it is needed, as in `Assignment`."""


def parse_needs(
    text: str, known: Callable[[str], object], conventions: Conventions, elapsed: bool = False
) -> list[TypedNeed]:
    """`known` tells the names of resources, which are never taken apart."""
    needs = []
    parts = split_list(text if known(text) else unbracketed(text), ";\n；、")
    for part in parts:
        whole = unquote(part) or known(part) or known(_BRACKETED.sub(r"\g<name>", part[:_LONGEST]))
        items = [part] if whole and not re.search(r'["\]] *,', part) else split_list(part, ",，")
        if ";" in text and not all(known(_split(item, known)[0]) for item in items):
            items = [part]  # Between semicolons, a comma belongs to the name: Smith, Jo.
        for item in items:
            name, amount = _split(item, known)
            if name != item or known(name) or not is_nobody(name):
                needs += [
                    _need(each, amount, conventions, elapsed) for each in _joined(name, known)
                ]
    return needs


def is_nobody(name: str) -> bool:
    return means_nothing(name) or key(name) in ("unassigned", "notassigned", "nobody")


def _split(item: str, known: Callable[[str], object]) -> tuple[str, str | None]:
    """The name and the amount."""
    if (found := unquote(item)) and re.fullmatch(r"(\[[^\[\]]*\])?", found[1]):
        return found[0], found[1][1:-1] or None
    if known(item) or len(item) > _LONGEST:
        return item, None
    for pattern in _BRACKETED, *_COUNTED, *_COUNTED_IF_KNOWN:
        match = pattern.fullmatch(item)
        if match and (pattern not in _COUNTED_IF_KNOWN or known(match["name"].strip())):
            return match["name"].strip(), match["amount"].strip()
    return item, None


def _joined(name: str, known: Callable[[str], object]) -> list[str]:
    """'Ann & Bo' is two resources if either is known. 'R&D' is one."""
    names = [each.strip() for each in re.split(r"[&/+|]| and ", name)]
    return names if not known(name) and all(names) and any(map(known, names)) else [name]


def _need(name: str, amount: str | None, conventions: Conventions, elapsed: bool) -> TypedNeed:
    if not name:
        reason = "where an amount has no resource. Type them as Crane;Fitter[200%]."
        raise Unreadable("bad-assignment", reason)
    if amount is None:
        return TypedNeed(name)
    try:
        if part := _PART.fullmatch(amount):
            need = _need(name, part["amount"] or None, conventions, elapsed)
            delay, minutes = _part(part["words"], conventions, elapsed)
            return need._replace(delay=delay, minutes=minutes)
        if "/" in amount:
            raise Unreadable("bad-number", "which is a rate. Give the whole amount.")
        units = parse_amount(amount, conventions)
    except Unreadable as fault:
        raise Unreadable(fault.code, f'with "{amount}" for "{name}", {fault.reason}') from None
    return TypedNeed(name, units, not re.fullmatch(r"[-+0-9.,e %]+", amount))


def _part(words: str, conventions: Conventions, elapsed: bool) -> tuple[float, float | None]:
    """The delay and the length in "after 2d for 3d", of which either may be left out."""
    pieces = _PART_WORD.split(words)[1:]
    lengths = {
        word.lower(): parse_length(length, conventions, DAYS, elapsed).minutes
        for word, length in zip(pieces[::2], pieces[1::2], strict=True)
    }
    if len(lengths) * 2 < len(pieces) or min(lengths.values()) < 0:
        reason = "which is no part of a task. Type one such as after 2d for 1d."
        raise Unreadable("bad-assignment", reason)
    return lengths.get("after", 0.0), lengths.get("for")


def spell_assignment(
    assignment: Assignment, kind: ResourceKind, conventions: Conventions, elapsed: bool
) -> str:
    name = spell_name(assignment.resource)
    words = [_spell_units(assignment.units, kind)]
    for word, minutes in ("after", assignment.delay or None), ("for", assignment.minutes):
        if minutes is not None:
            words.append(f"{word} {spell_length(minutes, conventions, elapsed)}")
    details = " ".join(words).strip()
    return f"{name}[{details}]" if details else name


def spell_name(name: str) -> str:
    """As an item of a list."""
    awkward = re.search(r'[;,\n；、，"\[\]{}]', name) or means_nothing(name) or _unbalanced(name)
    return quoted(name) if awkward else name


def _spell_units(units: float, kind: ResourceKind) -> str:
    if kind is not ResourceKind.WORK:
        return spell_number(units)
    if units == 1:
        return ""
    percent = float(Decimal(repr(float(units))) * 100)
    return f"{spell_number(percent)}%" if round(percent, 6) == percent else spell_number(units)


def _unbalanced(name: str) -> bool:
    return re.search("[()]", re.sub(r"\([^()]*\)", "", name)) is not None
