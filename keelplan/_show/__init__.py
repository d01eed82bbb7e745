"""A result shown as a workbook, a page or JSON."""
