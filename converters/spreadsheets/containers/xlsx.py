"""Excel's .xlsx and .xlsm files.

They are streamed here because the libraries for them either hide error cells and indents, or
build every row and column up to the last cell that has so much as a format.
"""

import posixpath
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache

from keelplan._plan.problems import refuse

from ..grid import UNCALCULATED, Area, Cell, Grid
from .cell_collector import Collector, Quota, SheetFull
from .number_formats import BUILT_IN, Meaning, meaning_of
from .zip_package import Attributes, Listener, ZipPackage

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


@dataclass
class _Workbook:
    sheets: list[Attributes] = field(default_factory=list)
    from_1904: bool = False
    never_calculated: bool = False

    def hear(self, tag: str, attributes: Attributes) -> None:
        if tag == "sheet":
            self.sheets.append(attributes)
        elif tag == "workbookPr" and "date1904" in attributes:
            self.from_1904 = attributes["date1904"] in ("1", "true")
        elif tag == "calcPr":
            self.never_calculated = attributes.get("fullCalcOnLoad") in ("1", "true")


class _Styles(Listener):
    """The meaning of numbers and the indent, by the number of the cell's style."""

    def __init__(self, from_1904: bool) -> None:
        self.meanings: list[Meaning] = []
        self.indents: dict[int, int] = {}
        self._from_1904 = from_1904
        self._patterns = dict(BUILT_IN)
        self._section = ""

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag in ("numFmts", "cellXfs"):
            self._section = tag
        elif tag == "numFmt" and self._section == "numFmts":
            self._patterns[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif tag == "xf" and self._section == "cellXfs":
            pattern = self._patterns.get(int(attributes.get("numFmtId", 0)), "")
            self.meanings.append(meaning_of(pattern, self._from_1904) if pattern else float)
        elif tag == "alignment" and self._section == "cellXfs":
            self.indents[len(self.meanings) - 1] = int(attributes.get("indent", 0))

    def closed(self, tag: str) -> None:
        if tag == self._section:
            self._section = ""


class _Texts(Listener):
    """Gathers the pieces of one value, without the phonetic hints of Japanese text."""

    def __init__(self, allowance: Quota) -> None:
        self._allowance = allowance
        self._pieces: list[str] = []
        self._listening = False
        self._phonetic = False

    def opened(self, tag: str, attributes: Attributes) -> None:
        self._phonetic |= tag == "rPh"
        self._listening = tag in ("v", "t") and not self._phonetic

    def closed(self, tag: str) -> None:
        self._listening = False
        self._phonetic &= tag != "rPh"

    def text(self, text: str) -> None:
        if self._listening:
            self._pieces.append(text)
            if len(self._pieces) > 1:
                self._allowance.spend(0, len(text))

    def take(self) -> str:
        text = "".join(self._pieces)
        self._pieces.clear()
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _SharedTexts(_Texts):
    def __init__(self, file: str) -> None:
        super().__init__(Quota(file))
        self.texts: list[str] = []

    def closed(self, tag: str) -> None:
        super().closed(tag)
        if tag == "si":
            self.texts.append(self.take())
            self._allowance.spend(1, len(self.texts[-1]))


class _Sheet(_Texts):
    def __init__(self, cells: Collector, texts: list[str], styles: _Styles) -> None:
        super().__init__(cells.allowance)
        self.cells = cells
        self.formulas: list[tuple[int, int, Cell]] = []
        self._texts = texts
        self._styles = styles
        self._row = self._column = 0
        self._cell: Attributes = {}
        self._formula = self._stored = False

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "v":
            self._stored = self._listening = True
        elif tag == "c":
            self._cell, self._formula, self._stored = attributes, False, False
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            self.cells.depth = int(attributes.get("outlineLevel", 0))
        elif tag == "f":
            self._formula = True
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.cells.merge(Area(*_position(first), *_position(last or first)))
        else:
            super().opened(tag, attributes)

    def closed(self, tag: str) -> None:
        if tag == "v":
            self._listening = False
        elif tag == "c":
            self._add_cell()
        else:
            super().closed(tag)

    def _add_cell(self) -> None:
        style = int(self._cell.get("s", 0))
        text = self.take()
        cell = self._value(text, self._cell.get("t", "n"), style)
        if self._formula and cell != "":
            self.formulas.append((self._row, self._column, text))
        self.cells.add(self._row, self._column, cell, self._styles.indents.get(style, 0))

    def _value(self, text: str, kind: str, style: int) -> Cell:
        if not text:
            return UNCALCULATED if self._formula and not (self._stored and kind == "str") else ""
        match kind:
            case "n":
                meanings = self._styles.meanings
                return (meanings[style] if style < len(meanings) else float)(float(text))
            case "s":
                return self._texts[int(text)]
            case "b":
                return text in ("1", "true")
            case "d":
                with suppress(ValueError):
                    return datetime.fromisoformat(text)
        return text


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _position(name: str) -> tuple[int, int]:
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :]), _column_number(letters)


def _without_empty_rows(chunk: bytes) -> bytes:
    """Drop whole rows that hold only formats, so that a million of them are never parsed."""
    first, last = chunk.find(b'<row r="'), chunk.rfind(b'<row r="')
    if first < last and all(chunk.find(tag, first, last) < 0 for tag in (b"<v", b"<is", b"<f")):
        return chunk[:first] + chunk[last:]
    return chunk


def _relations(package: ZipPackage, part: str) -> dict[str, str]:
    """The parts that one refers to, both by the ID of the relation and by its kind."""
    folder, name = posixpath.split(part)
    found = {}

    def hear(tag: str, attributes: Attributes) -> None:
        if tag == "Relationship" and attributes.get("TargetMode") != "External":
            target = posixpath.normpath(posixpath.join(folder, attributes["Target"])).lstrip("/")
            found[attributes["Id"]] = found[posixpath.basename(attributes["Type"])] = target

    package.tags(posixpath.join(folder, "_rels", f"{name}.rels"), hear)
    return found


def read_xlsx(package: ZipPackage) -> list[Grid]:
    main = _relations(package, "")["officeDocument"]
    if main.endswith(".bin"):
        raise refuse("unknown-format", f"{package.name} is a binary workbook. Save it as .xlsx.")
    parts, workbook = _relations(package, main), _Workbook()
    package.tags(main, workbook.hear)
    styles, shared = _Styles(workbook.from_1904), _SharedTexts(package.name)
    for kind, listener in ("styles", styles), ("sharedStrings", shared):
        if parts.get(kind, "") in package:
            package.parse(parts[kind], listener)
    sheets = []
    for entry in workbook.sheets:
        hidden = entry.get("state", "visible") != "visible"
        sheet = _Sheet(Collector(entry["name"], package.allowance, hidden), shared.texts, styles)
        relation = next((value for name, value in entry.items() if name.endswith(":id")), "")
        if relation:
            with suppress(SheetFull):
                package.parse(parts[relation], sheet, _without_empty_rows)
            sheets.append(sheet)
    if workbook.never_calculated:
        for sheet in sheets:
            _mark_placeholders(sheet)
    return [sheet.cells.grid() for sheet in sheets]


def _mark_placeholders(sheet: _Sheet) -> None:
    """Programs that write formulas without calculating them may store 0 for every one."""
    if all(stored in ("0", "") for _, _, stored in sheet.formulas):
        for row, column, _ in sheet.formulas:
            if row - 1 in sheet.cells.rows:
                sheet.cells.add(row, column, UNCALCULATED)
