"""Advice as a workbook, a page and JSON. Imports the result's views, whose look it shares."""

from ..._plan.change import SHEET

ADVICE_SHEET, CURVE_SHEET = "Advice", "Time and cost"
SHEET_NAMES = (ADVICE_SHEET, CURVE_SHEET, SHEET)
