"""A workbook with a Projects sheet, under the ribbon's buttons."""

from support.excel.plans import write_sheets

HEADINGS = ["ID", "Name", "Duration", "Resources"]
NOT_AVAILABLE = -2146826246  # How COM gives #N/A.


def test_the_button_schedules_the_workbooks_projects_and_the_files_that_it_lists(excel, tmp_path):
    write_sheets(tmp_path / "Bank.xlsx", {"Tasks": [HEADINGS, [1, "Lift", 2, "Crane"]]})
    sheets = {
        "Projects": [
            ["Project", "Start", "Due", "File"],
            ["Shop", "2027-03-01", "2027-03-03", None],
            ["Bank", "2027-03-01", "2027-03-26", "Bank.xlsx"],
        ],
        "Tasks": [["Project", *HEADINGS], ["Shop", 1, "Lift", 4, "Crane"]],
        "Resources": [["Name", "Capacity"], ["Crane", 1]],
        "Settings": [["Setting", "Value"], ["Runs", 200], ["Cycles", 1]],
    }
    book = excel.open(write_sheets(tmp_path / "Jobs.xlsx", sheets))
    for _ in range(2):  # The second time, the result sheets lie in the workbook.
        assert excel.run("Compute robust schedule") == ""
        summary = book.sheets["Summary"]
        assert [summary[cell].value for cell in ("A6", "A7")] == ["Shop", "Bank"]
        assert [summary[cell].value.day for cell in ("D6", "D7")] == [4, 8]
        assert summary["I6"].value == "Late by 1 working day"
    assert excel.call("KP_FINISH", 80, "Projects!A1:D3", "Tasks!A1:E2") == NOT_AVAILABLE
