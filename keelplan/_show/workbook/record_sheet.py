"""The hidden Record sheet, from which the next run carries on."""

from ..._plan.record import Record
from ..._record.as_text import LINE_MARK, packed
from .sheet import A4, HEADER_ROW, Book, Sheet

_LETTERS_A_CELL = 4000


def write_record(book: Book, record: Record) -> None:
    note = "keelplan keeps the dates and the deadline here for the next update. Leave it as it is."
    sheet, text = Sheet(book, "Record", "Record", note), packed(record)
    for row, at in enumerate(range(0, len(text), _LETTERS_A_CELL), HEADER_ROW):
        sheet.put(row, 0, LINE_MARK + text[at : at + _LETTERS_A_CELL])
    sheet.set_up_page(2, 9, A4, landscape=False)
    sheet.cells.hide()
