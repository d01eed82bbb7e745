"""Input at and beyond each limit, run as a user would, under a cap on memory and CPU time."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from keelplan._plan import limits
from keelplan._plan.limits import MAX_CELLS, MAX_CHARACTERS
from support.sheets import save_csv, save_xlsx

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")

CAPPED = """
import resource, sys
megabytes, seconds = map(int, sys.argv[1:3])
resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)
sys.argv[1:3] = []
from keelplan._cli.main import main
main()
"""
SHEET = "xl/worksheets/sheet1.xml"
HEADER = "ID,Name,Duration,Predecessors\n"


def keelplan(*arguments, megabytes=300, seconds=20):
    command = [sys.executable, "-P", "-c", CAPPED, megabytes, seconds, *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "COLUMNS": "500"}
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment)


def assert_refused(path, words, **caps):
    done = keelplan("check", path, **caps)
    assert done.returncode == 1, done.stderr[-2000:]
    assert words in done.stdout + done.stderr


def assert_read(path):
    done = keelplan("convert", path, path.with_name("converted.xlsx"))
    assert done.returncode == 0, done.stderr[-2000:]


def chain(path, count):
    rows = (f"{n},Task {n},1h,{n - 1 or ''}\n" for n in range(1, count + 1))
    path.write_text(HEADER + "".join(rows))
    return path


def workbook(path, pieces=(), prolog=b""):
    """A plan of one task, with more XML after its rows and before its root."""
    small = save_xlsx(path.with_name("small.xlsx"), "Name|Duration\nDig|2")
    with (
        zipfile.ZipFile(small) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in set(source.namelist()) - {SHEET}:
            target.writestr(name, source.read(name))
        front, end, back = source.read(SHEET).partition(b"</sheetData>")
        with target.open(SHEET, "w") as sheet:
            sheet.write(front.replace(b"<worksheet", prolog + b"<worksheet"))
            sheet.writelines(pieces)
            sheet.write(end + back)
    return path


def open_document(path, rows):
    def row(*texts):
        cells = (f"<table:table-cell><text:p>{text}</text:p></table:table-cell>" for text in texts)
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    table = (
        f'<table:table table:name="Plan">{row("Name", "Days")}{row("Dig", 2)}{rows}</table:table>'
    )
    with zipfile.ZipFile(path, "w") as target:
        target.writestr("content.xml", f"<document>{table}</document>")
    return path


def test_a_chain_of_the_most_tasks_is_scheduled(tmp_path):
    plan, result = chain(tmp_path / "chain.csv", limits.MAX_TASKS), tmp_path / "result.json"
    flags = ("--stop-after", "baseline", "--runs", 20)
    done = keelplan("run", plan, "-o", result, *flags, megabytes=2000, seconds=180)
    assert done.returncode == 0, done.stderr[-2000:]
    assert json.loads(result.read_text())["baseline"]["makespan"] == limits.MAX_TASKS / 8


@pytest.mark.parametrize("count", [limits.MAX_TASKS + 1, 20 * limits.MAX_TASKS])
def test_too_many_tasks(count, tmp_path):
    assert_refused(chain(tmp_path / "plan.csv", count), "50,000")


def test_too_many_rows_in_a_workbook(tmp_path):
    rows = (b"<row><c><v>%d</v></c><c><v>1</v></c></row>" % n for n in range(200_000))
    assert_refused(workbook(tmp_path / "plan.xlsx", rows), "50,000")


def test_too_many_links(tmp_path):
    rows = (f"{n},Task,1,{';'.join(map(str, range(1, n)))}\n" for n in range(1, 1003))
    (tmp_path / "plan.csv").write_text(HEADER + "".join(rows))
    assert_refused(tmp_path / "plan.csv", "500,000")


@pytest.mark.parametrize(
    "table",
    [
        "Name|Duration\nDig|1e9",
        "Name|Duration|Predecessors\nDig|60y\nFill|60y|1",
        "Name|Start|Finish\nDig|2027-03-01|9000-01-01",
    ],
)
def test_too_long_a_horizon(table, tmp_path):
    assert_refused(save_csv(tmp_path / "plan.csv", table), "100 years", megabytes=600)


def test_too_deep_an_outline(tmp_path):
    rows = [["Name", "Duration"], *([" " * 2 * depth + "Task", 1] for depth in range(1000))]
    assert_refused(save_csv(tmp_path / "plan.csv", rows), "The limit is 100")


def test_too_large_a_file(tmp_path):
    with (tmp_path / "plan.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert_refused(tmp_path / "plan.csv", "The limit is 200 MB")


def test_too_much_once_unpacked(tmp_path):
    spaces = [b" " * 2**20] * (limits.MAX_UNPACKED_BYTES >> 20)
    assert_refused(workbook(tmp_path / "plan.xlsx", spaces), "500 MB")


def test_too_much_text(tmp_path):
    row = b'<row><c t="str"><v>%s</v></c></row>' % (b"x" * 2**20)
    assert_refused(workbook(tmp_path / "plan.xlsx", [row] * 400), f"{MAX_CHARACTERS:,} characters")


def test_too_many_cells(tmp_path):
    rows = (
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="16000"><text:p>x</text:p>'
        "</table:table-cell></table:table-row>"
    )
    assert_refused(
        open_document(tmp_path / "plan.ods", rows), f"{MAX_CELLS:,} cells", megabytes=400
    )


def test_xml_entities_are_never_resolved(tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("Secret")
    prolog = f'<!DOCTYPE worksheet [<!ENTITY name SYSTEM "{secret.as_uri()}">]>'.encode()
    row = b'<row><c t="str"><v>&name;</v></c><c><v>1</v></c></row>'
    assert_refused(workbook(tmp_path / "plan.xlsx", [row], prolog), "XML entities")


def test_formats_down_to_the_last_row_and_a_stray_cell_cost_nothing(tmp_path):
    row = b'<row r="%d"><c r="A%d" s="0"/><c r="B%d" s="0"/><c r="C%d" s="0"/></row>'
    blocks = (
        b"".join(row % (n, n, n, n) for n in range(max(first, 3), min(first + 4096, 2**20)))
        for first in range(0, 2**20, 4096)
    )
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert_read(workbook(tmp_path / "plan.xlsx", [*blocks, stray]))


def test_repeated_empty_cells_cost_nothing(tmp_path):
    rows = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    assert_read(open_document(tmp_path / "plan.ods", rows))
