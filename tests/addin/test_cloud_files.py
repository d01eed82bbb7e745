"""Office's dialogs give an https address for a file in OneDrive or SharePoint."""

import pytest

from keelplan import InputError
from keelplan.addin import cloud_files

PERSONAL = "https://d.docs.live.net"
WORK = "https://acme-my.sharepoint.com/personal/ann_acme_com/Documents/"
SITE = "https://acme.sharepoint.com/sites/Bridge/Shared Documents/"
DAM = "https://acme.sharepoint.com/sites/Dam/Shared%20Documents/"
LIBRARIES = {
    "OneDrive": {"urlnamespace": PERSONAL, "cid": "1a2b", "librarytype": "personal"},
    "OneDrive - Acme": {"urlnamespace": WORK, "librarytype": "mysite"},
    "Acme/Bridge - Documents": {"urlnamespace": SITE},
    "Acme/Dam - Plans": {"urlnamespace": DAM, "isfolderscope": "1"},
    "Acme/Renamed": {"urlnamespace": DAM, "fullremotepath": f"{DAM}Tenders"},
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    """Each synced folder holds "Week 1/plan.xml"."""
    for folder in LIBRARIES:
        (tmp_path / folder / "Week 1").mkdir(parents=True)
        (tmp_path / folder / "Week 1/plan.xml").write_text("theirs")
    synced = [values | {"mountpoint": tmp_path / folder} for folder, values in LIBRARIES.items()]
    monkeypatch.setattr(cloud_files, "synced_libraries", lambda: synced)
    return tmp_path


@pytest.mark.parametrize(
    ("address", "folder"),
    [
        (f"{PERSONAL}/1A2B/Week 1/plan.xml", "OneDrive"),
        (f"{WORK}Week%201/plan.xml", "OneDrive - Acme"),
        (rf"{SITE}Week 1\plan.xml", "Acme/Bridge - Documents"),
        (f"{DAM}General/Plans/Week 1/plan.xml", "Acme/Dam - Plans"),
        (f"{DAM}Tenders/Week 1/plan.xml", "Acme/Renamed"),
    ],
)
def test_an_address_leads_to_its_synced_copy(home, address, folder):
    assert cloud_files.file_to_read(address) == home / folder / "Week 1/plan.xml"


@pytest.mark.parametrize("find", [cloud_files.file_to_read, cloud_files.file_to_write])
@pytest.mark.parametrize(
    "address",
    [
        f"{PERSONAL}/ffff/Week 1/plan.xml",
        f"{SITE}Archive/Week 1/plan.xml",
        f"{DAM}Week 1/plan.xml",
        f"{WORK}../OneDrive/Week 1/plan.xml",
    ],
)
def test_a_file_of_the_same_name_elsewhere_is_not_taken_for_it(home, find, address):
    with pytest.raises(InputError, match="is on the web"):
        find(address)


def test_an_export_to_an_address_replaces_nothing_and_can_be_imported(excel, book, home):
    told = excel.run("Export to MS Project", f"{SITE}Week 1/plan")
    folder = home / "Acme/Bridge - Documents/Week 1"
    assert f"Wrote {folder / 'plan (2).xml'}" in told
    assert (folder / "plan.xml").read_text() == "theirs"
    excel.run("Import project file", f"{SITE}Week 1/plan (2).xml")
    assert excel.app.books["plan _2_1"].sheets["Tasks"].used_range.value


def test_importing_a_file_that_is_not_synced_says_what_to_do(excel, home):
    assert "Download it" in excel.run("Import project file", f"{SITE}other.mpp")
