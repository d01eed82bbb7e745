"""Put the sheets of a result or of advice into the workbook that asked, all of them or none.

Deleting a sheet would turn everything that points at it into #REF!. So the sheets of an earlier
run stay, and are refilled from scratch copies of the new ones.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import chain, count
from pathlib import Path
from typing import Any

from keelplan._advice.views import SHEET_NAMES as ADVICE_SHEETS
from keelplan._show.workbook import SHEET_NAMES
from keelplan.converters.files.safe_text import RESULT_MARK
from keelplan.converters.spreadsheets.reading.result_sheets import is_spelling

from .reading import is_result_sheet, is_visible
from .result_sheets import RECORD

Refill = Callable[[str, str], str]
"""The add-in's macro. Takes the names of a source and a target, and answers "ok" or a fault."""

_WHY_EMPTY = {"Update": "is empty, since the latest run did not carry on from an earlier result"}
_SCRATCH = re.compile(r"keelplan scratch \d+")


class RefillFailed(Exception):
    """Excel refused to rewrite a sheet."""


def deliver(result: Path, book: Any, refill: Refill) -> str:
    """Return the name of the first result sheet. On a failure the workbook is left as it was."""
    delivery = _Delivery(book, refill)
    with book.app.properties(screen_updating=False, display_alerts=False, calculation="manual"):
        try:
            with closing(book.app.books.open(result, read_only=True)) as source:
                hidden = {sheet.name for sheet in source.sheets if not is_visible(sheet)}
                arrived = delivery.bring(source.sheets)
            names = [delivery.place(name, it, name in hidden) for name, it in arrived.items()]
            for name in ADVICE_SHEETS if ADVICE_SHEETS[0] in arrived else SHEET_NAMES:
                if name not in (*arrived, RECORD):  # Without a new record the old one holds.
                    delivery.blank(name)
        except Exception:
            delivery.undo()
            raise
        _remove_scratch_sheets(book)
    return names[0]


class _Delivery:
    """The steps of a delivery, and what it takes to undo them."""

    def __init__(self, book: Any, refill: Refill) -> None:
        self._book, self._refill = book, refill
        self._added: list[Any] = []
        self._backups: list[tuple[Any, Any]] = []

    def bring(self, sheets: Iterable[Any]) -> dict[str, Any]:
        """Scratch copies by the sheets' names. A new result goes behind the one that it follows."""
        arrived, last = {}, self._book.sheets[-1]
        for sheet in sheets:
            sheet.visible = True  # Its workbook is closed unsaved.
            earlier = self._earlier(sheet.name)
            copy = self._scratch_copy(sheet, self._book.sheets[-1] if earlier else last)
            arrived[sheet.name], last = copy, earlier or copy
        return arrived

    def place(self, name: str, arrived: Any, hidden: bool) -> str:
        """Make an arrived sheet the result of this name, and return what it is called here."""
        if placed := self._earlier(name):
            self._replace(placed, arrived)
        else:
            placed, arrived.name = arrived, self._free(_spellings(name))
        if hidden:
            placed.visible = False
        return str(placed.name)

    def blank(self, name: str) -> None:
        """Empty what an earlier run left of a sheet that this one did not write."""
        if earlier := self._earlier(name):
            note = self._book.sheets.add(self._scratch_name(), after=self._book.sheets[-1])
            self._added.append(note)
            why = _WHY_EMPTY.get(name, "is not part of the latest run")
            note.range("A1").value = f"{RESULT_MARK}: {name} {why}"
            self._replace(earlier, note)

    def undo(self) -> None:
        """Where a changed sheet cannot be restored, its backup stays as "Earlier results"."""
        for earlier, backup in self._backups:
            refused = self._refill(backup.name, earlier.name) != "ok"
            if refused and earlier.used_range.value != backup.used_range.value:
                backup.name = self._free(_spellings("Earlier results"))
                self._added = [sheet for sheet in self._added if sheet is not backup]
        for sheet in reversed(self._added):
            sheet.delete()

    def _earlier(self, name: str) -> Any:
        """Our sheet of this name. One that the user has renamed or copied is theirs to keep."""
        named = (sheet for sheet in self._book.sheets if is_spelling(sheet.name, name))
        return next(filter(is_result_sheet, named), None)

    def _replace(self, earlier: Any, new: Any) -> None:
        self._backups.append((earlier, self._scratch_copy(earlier, self._book.sheets[-1])))
        if (answer := self._refill(new.name, earlier.name)) != "ok":
            raise RefillFailed(answer)

    def _scratch_copy(self, sheet: Any, after: Any) -> Any:
        self._added.append(sheet.copy(after=after, name=self._scratch_name()))
        return self._added[-1]

    def _scratch_name(self) -> str:
        return self._free(f"keelplan scratch {number}" for number in count(1))

    def _free(self, names: Iterator[str]) -> str:
        taken = {name.lower() for name in self._book.sheet_names}
        return next(name for name in names if name.lower() not in taken)


def _spellings(name: str) -> Iterator[str]:
    numbered = (f"{name} (keelplan {number})" for number in count(2))
    return chain([name, f"{name} (keelplan)"], numbered)


def _remove_scratch_sheets(book: Any) -> None:
    """Also those of a delivery that was killed."""
    for name in book.sheet_names:
        if _SCRATCH.fullmatch(name) and is_result_sheet(book.sheets[name]):
            book.sheets[name].delete()
