"""CSV and tab-separated text, in whatever character set and with whatever separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from keelplan._plan.problems import Problem, Where, refuse

from ...files.encodings import likeliest_encoding, marked_encoding
from ..finding.headings import Vocabulary
from ..grid import Grid
from .cell_collector import Quota, most_rows

_SEPARATORS = "\t;,|"
_SAMPLE = 2**22
_LONGEST_LINE = 2**20
_MOST_LINES = 2**21
_STRAY_BYTES = "keelplan-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def read_delimited(path: Path, given: str | None) -> tuple[list[Grid], list[Problem]]:
    with path.open("rb") as raw:
        sample = raw.read(_SAMPLE)
    encoding = marked_encoding(sample) or given or _guess_encoding(sample)
    controls = re.findall(r"[\x00-\x08\x0e-\x1a]", sample[:4096].decode("latin-1"))
    if not encoding.lower().startswith("utf-16") and len(controls) > len(sample[:4096]) / 20 + 2:
        message = f"{path.name} is neither a workbook nor text. Save the plan as .xlsx or CSV."
        raise refuse("unknown-format", message)
    lenient = not given and encoding.startswith("utf-8")
    try:
        with path.open(encoding=encoding, errors=_STRAY_BYTES if lenient else "strict") as file:
            separator = _separator(file.read(2**16), path.name)
            file.seek(0)
            grid = _grid(file, separator, path.name)
    except (LookupError, UnicodeError):
        raise refuse(
            "bad-encoding",
            f"{path.name} is not text in the character set {encoding}. Give the right one with "
            "--encoding, such as utf-8 or cp1252, or save the file as CSV UTF-8.",
        ) from None
    if given or encoding.startswith(("utf", "cp1252")):
        return [grid], []
    message = (
        f"{path.name} does not say its character set, and was read as {encoding}. If names look "
        "garbled, give the right one with --encoding, or save the file as CSV UTF-8."
    )
    return [grid], [Problem("guessed-encoding", message)]


def _guess_encoding(sample: bytes) -> str:
    if sample[:200].count(0) > len(sample[:200]) / 3:
        return "utf-16-le" if sample[1:200:2].count(0) > sample[:200:2].count(0) else "utf-16-be"
    text = sample.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    if not faults or len(re.findall(r"[^\x00-\x7f]", text)) > 5 * faults:
        return "utf-8"
    fields = re.split(rb"[\r\n\t,;]", sample)
    foreign = b" ".join(field for field in fields if not field.isascii())
    if re.search(r"[a-zA-Z][\xc0-\xff]|[\xc0-\xff][a-z]", text):
        return "utf-8"  # Accents in UTF-8, with some typed in a code page later.
    return likeliest_encoding(foreign)


def _separator(sample: str, name: str) -> str:
    """The one that Excel's sep= line names, or else the one that brings out most headings."""
    if re.match(r"\s*(<[?!a-zA-Z]|MIME-Version)", sample):
        message = (
            f"{name} is a web page or XML, not a table. Open it in Excel and save it as .xlsx."
        )
        raise refuse("unknown-format", message)
    if declared := re.match(r'"?sep=([^\w"\n])', sample):
        return declared[1]
    lines, vocabulary = sample.split("\n")[:60], Vocabulary({})

    def evidence(separator: str) -> tuple[int, int]:
        rows = [line.split(separator)[:100] for line in lines if separator in line]
        known = (sum(vocabulary.knows(each.strip('" ')) for each in row) for row in rows)
        most = max(known, default=0)
        return (most if most > 1 else 0), len(rows)

    return max(_SEPARATORS, key=evidence)


def _lines(file: TextIO, name: str) -> Iterator[str]:
    for _ in range(_MOST_LINES):
        line = file.readline(_LONGEST_LINE)
        if len(line) == _LONGEST_LINE:
            message = f"{name} has a line of over {_LONGEST_LINE:,} characters, which is the limit."
            raise refuse("too-large", message)
        if not line:
            return
        yield line
    raise refuse("too-large", f"{name} has over {_MOST_LINES:,} lines, which is the limit.")


def _grid(file: TextIO, separator: str, name: str) -> Grid:
    """Spaces before a quoted field are padding. Before any other, they may be an indent."""
    padded = re.compile(rf'(^|{re.escape(separator)}) +(?="[^"\n]*"\s*({re.escape(separator)}|$))')
    lines = (padded.sub(r"\1", line) if ' "' in line else line for line in _lines(file, name))
    reader = csv.reader(lines, delimiter=separator, strict=True)
    rows: list[tuple[str, ...]] = []
    allowance, room = Quota(name), most_rows(name)
    try:
        for row in reader:
            characters = sum(map(len, row))
            rows.append(tuple(row) if characters else ())
            if characters:
                allowance.spend(len(row), characters)
                if (room := room - 1) < 0:
                    return Grid(name, rows, cut_short=True)
    except csv.Error:
        raise refuse(
            "bad-quotes",
            'A field that starts with " does not end with one, or is too long. Close the quotes, '
            'and type "" for a quote inside them.',
            Where(name, f"A{len(rows) + 1}"),
        ) from None
    return Grid(name, rows)
