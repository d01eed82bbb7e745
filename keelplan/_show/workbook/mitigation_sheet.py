"""The Mitigation sheet: the time that each mitigation buys, with the best value first."""

from keelplan.converters.files import cell_styles as style

from ..._result.forecast import FinishForecast, MitigationGain
from ..shared.register_tables import ALONE, mitigation_sentence, rough_price
from .filtered_table import ShownColumn, text_pixels, write_table
from .sheet import A4, HEADER_ROW, Book, Sheet

_MONEY = {**style.RIGHT, "num_format": "#,##0"}


def write_mitigation(book: Book, forecast: FinishForecast) -> None:
    phrasing, gains = book.overview.phrasing, forecast.mitigations
    sheet = Sheet(book, "Mitigation", "Mitigation", mitigation_sentence(forecast, phrasing))
    sheet.put(HEADER_ROW - 1, 0, ALONE, style.NOTE)
    names, actions = ([getattr(each, name) for each in gains] for name in ("name", "action"))
    table: list[ShownColumn[MitigationGain]] = [
        ShownColumn("Risk", text_pixels(names, 300, 420), style.LEFT, lambda each: each.name),
        ShownColumn("Owner", 140, style.LEFT, lambda each: each.owner),
        ShownColumn("Mitigation", text_pixels(actions, 140, 420), style.LEFT, lambda e: e.action),
        ShownColumn("Cost", 100, _MONEY, lambda each: each.cost),
        ShownColumn(f"Gain at P80, {phrasing.units}", 110, style.TENTHS, lambda each: each.gain),
        ShownColumn(f"Cost for each {phrasing.unit}", 110, _MONEY, rough_price),
    ]
    write_table(sheet, HEADER_ROW, table, gains)
    sheet.cells.freeze_panes(HEADER_ROW + 1, 0)
    sheet.cells.repeat_rows(HEADER_ROW)
    sheet.set_up_page(HEADER_ROW + len(gains), len(table) - 1, A4, landscape=True)
