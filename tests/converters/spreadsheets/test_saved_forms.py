"""One plan, saved in each way that people save it, as a workbook and as text."""

import subprocess
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from keelplan._plan.settings import Settings
from keelplan.converters.spreadsheets import read_tables
from support import needs as outside
from support.sheets import cells, codes, days, needs, outline, refusal, save_csv, save_xlsx, waits

CLEAN = """
ID | Name     | Duration | Predecessors | Resources
1  | Relevé   | 2        |              | Crew
2  | Design   | 4.5      | 1            | Fitter[50%]
3  | Permit   | 5        | 1            | Fitter
4  | Build    | 6        | 2,3          | Crew;Fitter
5  | Handover | 1        | 4FS-2.5d
"""
FORMS = {
    "clean": CLEAN,
    "titles, notes and empty rows": """
        Depot plan
        Made by | Planning

        | ID | Name     | Duration | Predecessors | Resources   | | Key
        | 1  | Relevé   | 2        |              | Crew        | | d is days

        | 2  | Design   | 4.5      | 1            | Fitter[50%] | | 7
        | 3  | Permit   | 5        | 1            | Fitter
        | 4  | Build    | 6        | 2,3          | Crew;Fitter
        | 5  | Handover | 1        | 4FS-2.5d
        |    | Total    | 18.5

        | Agreed in March
        """,
    "other headings, order and units": """
        OWNER       | depends on    | Task Name | duration | #
        Crew        | -             | Relevé    | 16h      | 1
        Fitter[50%] | 1             | Design    | 4d 4h    | 2
        Fitter      | 1             | Permit    | 1 wk     | 3
        Crew,Fitter | 2, 3          | Build     | 6 days?  | 4
                    | 4FS-20 hrs    | Handover  | 1 day    | 5
        """,
    "German paste": """
        Vorgangsname | Dauer    | Vorgänger    | Ressourcennamen
        Relevé       | 2 Tage   |              | Crew
        Design       | 4,5 Tage | 1            | Fitter[50%]
        Permit       | 1 Woche  | 1            | Fitter
        Build        | 6 Tage   | 2;3          | Crew;Fitter
        Handover     | 8 Std.   | 4EA-2,5 Tage
        """,
    "French": """
        N° | Nom de la tâche | Durée     | Prédécesseurs | Noms ressources
        1  | Relevé          | 2 jours   |               | Crew
        2  | Design          | 4,5 jours | 1             | Fitter[50%]
        3  | Permit          | 1 sm      | 1             | Fitter
        4  | Build           | 6 jours   | 2;3           | Crew;Fitter
        5  | Handover        | 1 jour    | 4FD-2,5 jours
        """,
    "Spanish": """
        Id | Nombre de tarea | Duración | Predecesoras | Nombres de los recursos
        1  | Relevé          | 2 días   |              | Crew
        2  | Design          | 4,5 días | 1            | Fitter[50%]
        3  | Permit          | 1 sem    | 1            | Fitter
        4  | Build           | 6 días   | 2;3          | Crew;Fitter
        5  | Handover        | 8 horas  | 4FC-2,5 días
        """,
    "letters": """
        Activity | Description | Time (days) | Immediate predecessor(s) | Resource
        A        | Relevé      | 2           | —                        | Crew
        B        | Design      | 4,5         | A                        | Fitter[50%]
        C        | Permit      | 5           | a                        | Fitter
        D        | Build       | 6           | B, C                     | Crew;Fitter
        E        | Handover    | 1           | D FS-2.5
        """,
    "WBS codes": """
        WBS  | Task     | Days | Predecessors | Resources
        1    | Early
        1.1  | Relevé   | 2    |              | Crew
        1.2  | Design   | 4.5  | 1.1          | Fitter[50%]
        1.10 | Permit   | 5    | 1.1          | Fitter
        2    | Late
        2.1  | Build    | 6    | 1.2,1.10     | Crew;Fitter
        2.2  | Handover | 1    | 2.1FS-2.5d
        """,
    "indents": """
        Task Name   | Duration | Predecessors | Resource Names
        Early       | 7 days
        ___Relevé   | 2 days   |              | Crew
        ___Design   | 4.5 days | 2            | Fitter[50%]
        ___Permit   | 5 days   | 2            | Fitter
        Build       | 6 days   | 3,4          | Crew,Fitter
        Handover    | 1 day    | 5FS-2.5 days
        """,
    "links by name": """
        Task     | Duration | Depends on       | Resources
        Relevé   | 2        |                  | Crew
        Design   | 4.5      | Relevé           | Fitter[50%]
        Permit   | 5        | relevé           | Fitter
        Build    | 6        | Design, Permit   | Crew;Fitter
        Handover | 1        | Build FS-2.5d
        """,
    "numbers that Excel made": [
        ["ID", "Name", "Duration", "Predecessors", "Resources"],
        [1, "Relevé", 2, None, "Crew"],
        [2, "Design", 4.5, 1, "Fitter[50%]"],
        [3, "Permit", 5, 1, "Fitter"],
        [4, "Build", 6, 2.3, "Crew;Fitter"],
        [5, "Handover", 1, "4FS-2,5d", None],
    ],
}


def assert_is_the_plan(plan):
    assert days(plan) == {"Relevé": 2, "Design": 4.5, "Permit": 5, "Build": 6, "Handover": 1}
    assert waits(plan) == {
        "Design": ["Relevé"],
        "Permit": ["Relevé"],
        "Build": ["Design", "Permit"],
        "Handover": ["Build FS-2.5"],
    }
    assert needs(plan) == {
        "Relevé": {"Crew": 1},
        "Design": {"Fitter": 0.5},
        "Permit": {"Fitter": 1},
        "Build": {"Crew": 1, "Fitter": 1},
    }


def read(path, **settings):
    return read_tables(path, Settings().updated(settings))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_plan_from_a_workbook(form, tmp_path):
    assert_is_the_plan(read(save_xlsx(tmp_path / "plan.xlsx", FORMS[form])))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("encoding", "separator"),
    [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t"), ("utf-16-le", ","), ("cp1252", ";")],
)
def test_each_form_gives_the_same_plan_from_text(form, encoding, separator, tmp_path):
    assert_is_the_plan(read(save_csv(tmp_path / "plan.csv", FORMS[form], encoding, separator)))


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Подготовка площадки"), ("gbk", "基础工程施工")]
)
def test_another_code_page_is_guessed_with_a_warning(encoding, name, tmp_path):
    path = save_csv(tmp_path / "plan.csv", f"Name|Duration\n{name}|2", encoding)
    assert days(read(path)) == {name: 2}
    assert "guessed-encoding" in codes(read(path))
    assert codes(read(path, encoding=encoding)) == []


@pytest.mark.parametrize(
    "start", ["2027-03-15", "15/03/2027", "3/15/27", "15.03.2027", "15 Mar 2027", date(2027, 3, 15)]
)
@pytest.mark.parametrize(("save", "name"), [(save_xlsx, "plan.xlsx"), (save_csv, "plan.csv")])
def test_date_spellings_give_the_same_start(start, save, name, tmp_path):
    path = save(tmp_path / name, [["Name", "Duration", "Start"], ["Dig", 2, start]])
    assert read(path).start == datetime(2027, 3, 15, 8)


@pytest.mark.parametrize(("save", "name"), [(save_xlsx, "plan.xlsx"), (save_csv, "plan.csv")])
def test_an_ambiguous_date_names_the_setting_that_decides_it(save, name, tmp_path):
    path = save(tmp_path / name, "Name|Duration|Start\nDig|2|03/04/2027\nFill|2|05/04/2027")
    (problem,) = refusal(read, path).problems
    assert "3 April or 4 March" in problem.message and "--date-order" in problem.message
    assert read(path, date_order="mdy").start == datetime(2027, 3, 4, 8)


def fancy_workbook(path, formula_value=5):
    """Cell indents, a merged cell, a formula, a date, and a unit that only the format shows."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Plan")
        indent = book.add_format({"indent": 1})
        sheet.write_row(0, 0, ["Task", "Duration", "Predecessors", "Resources", "Start"])
        sheet.write_row(1, 0, ["Works", 7])
        sheet.write_column(2, 0, ["Dig", "Pour"], indent)
        sheet.write(2, 1, 16, book.add_format({"num_format": '0 "h"'}))
        sheet.write_formula(3, 1, "=2+3", None, formula_value)
        sheet.write(3, 2, 2)
        sheet.merge_range(2, 3, 3, 3, "Crew")
        sheet.write(2, 4, date(2027, 3, 1), book.add_format({"num_format": "d/m/yy"}))
        sheet.write_comment(2, 0, "Mind the cable")
    return path


def assert_is_fancy(plan):
    assert outline(plan) == [(1, "Works"), (2, "Dig"), (2, "Pour")]
    assert days(plan) == {"Dig": 2, "Pour": 5}
    assert waits(plan) == {"Pour": ["Dig"]}
    assert needs(plan) == {"Dig": {"Crew": 1}, "Pour": {"Crew": 1}}
    assert plan.start == datetime(2027, 3, 1, 8)


def test_indents_merges_formulas_and_formats_are_read(tmp_path):
    assert_is_fancy(read(fancy_workbook(tmp_path / "plan.xlsm")))


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_old_and_open_workbooks_read_as_new_ones_do(extension, tmp_path):
    office = outside.program("soffice", "libreoffice")
    broken = save_xlsx(tmp_path / "broken.xlsx", [["Name", "Duration"], ["Dig", "=1/0"]])
    openpyxl.load_workbook(broken).save(broken)  # Drops the stored value, so that it is worked out.
    sources = [
        fancy_workbook(tmp_path / "fancy.xlsx"),
        save_xlsx(tmp_path / "a.xlsx", CLEAN),
        broken,
    ]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", extension, "--outdir", tmp_path]
    subprocess.run([*command, *sources], check=True, capture_output=True, timeout=300)
    assert_is_fancy(read(tmp_path / f"fancy.{extension}"))
    assert_is_the_plan(read(tmp_path / f"a.{extension}"))
    assert "#DIV/0!" in str(refusal(read, tmp_path / f"broken.{extension}"))
    whole = (tmp_path / f"a.{extension}").read_bytes()
    (tmp_path / f"cut.{extension}").write_bytes(whole[: len(whole) // 2])
    assert codes(refusal(read, tmp_path / f"cut.{extension}")) == ["damaged-file"]


def test_a_formula_without_a_stored_value_is_never_taken_for_zero(tmp_path):
    placeholder = fancy_workbook(tmp_path / "zero.xlsx", formula_value=0)
    openpyxl.load_workbook(placeholder).save(tmp_path / "none.xlsx")
    for path in placeholder, tmp_path / "none.xlsx":
        assert 'Plan!B4: "Pour" has a formula under Duration' in str(refusal(read, path))


def test_an_error_cell_is_reported(tmp_path):
    error = refusal(read, fancy_workbook(tmp_path / "plan.xlsx", formula_value="#REF!"))
    assert 'Plan!B4: "Pour" has the error #REF! under Duration' in str(error)


def test_dates_of_the_1904_system_are_the_same_days(tmp_path):
    options = {"date_1904": True, "default_date_format": "d/m/yy"}
    with xlsxwriter.Workbook(tmp_path / "mac.xlsx", options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Name", "Duration", "Start"])
        sheet.write_row(1, 0, ["Dig", 2, date(2027, 3, 1)])
    assert read(tmp_path / "mac.xlsx").start == datetime(2027, 3, 1, 8)


def test_a_file_is_told_by_its_content_and_not_by_its_extension(tmp_path):
    assert_is_the_plan(read(save_csv(tmp_path / "text.xls", CLEAN, separator="\t")))
    assert_is_the_plan(read(save_xlsx(tmp_path / "workbook.csv", CLEAN)))


def test_a_markdown_table_is_a_table(tmp_path):
    rows = [row + [""] * (5 - len(row)) for row in cells(CLEAN)]
    rows.insert(1, ["---"] * 5)
    (tmp_path / "a.txt").write_text("".join(f"| {' | '.join(r)} |\n" for r in rows), "utf-8")
    assert_is_the_plan(read(tmp_path / "a.txt"))


def test_a_last_list_without_quotes_is_kept_whole(tmp_path):
    (tmp_path / "a.csv").write_text("ID,Name,Duration,Predecessors\nA,a,1,\nB,b,1,\nC,c,1,A,B\n")
    assert waits(read(tmp_path / "a.csv")) == {"c": ["a", "b"]}


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"ID,Name,Predecessors,Duration\n1,a,,1\n2,b,,1\n3,c,1,2,5\n", "extra-fields"),
        (b'Name,Duration\n"Dig,2\nFill,3\n', "bad-quotes"),
        (b"<html><table><tr><td>Name", "unknown-format"),
        (bytes(range(256)) * 4, "unknown-format"),
        (b"PK\x03\x04 and no more", "damaged-file"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"Name,Duration\n", "no-tasks"),
        (b"\n\n", "no-table"),
    ],
)
def test_a_broken_file_gets_one_clear_problem(content, code, tmp_path):
    (tmp_path / "plan.csv").write_bytes(content)
    assert codes(refusal(read, tmp_path / "plan.csv")) == [code]
