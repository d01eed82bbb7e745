"""The manual's commands and examples run, its links lead somewhere, and its settings are ours."""

import re
import shlex
import shutil
import sys

import pytest

from keelplan._cli.main import main
from keelplan._plan.setting_values import spelled
from keelplan._plan.settings import DEFINITIONS
from keelplan._reports.config import read_config
from keelplan.templates.workbooks import write_template
from support.needs import ROOT, shared
from support.sheets import save_tables_of

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))}


def blocks(page, language):
    return re.findall(f"(?ms)^```{language}\n(.*?)^```", PAGES[page].read_text("utf-8"))


def commands(page):
    return re.findall(r"(?m)^\$ (keelplan .*)", "".join(blocks(page, "console")))


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the files that the manual takes for granted."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "report.toml").write_text(blocks("reports.md", "toml")[0])
    (tmp_path / "workshop.csv").write_text(blocks("tutorial.md", "csv")[0])
    (tmp_path / "progress.csv").write_text(blocks("updates.md", "csv")[0])
    save_tables_of(PAGES["risks.md"].read_text("utf-8"), tmp_path / "register.xlsx")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_each_pages_commands_succeed_in_order(page, desk, monkeypatch, capsys):
    if ".mpp" in "".join(commands(page)):
        shutil.copyfile(shared("plans/26-software-releases.mpp"), desk / "plan.mpp")
    for command in commands(page):
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == 0, f"{command}: {capsys.readouterr().err}"


def test_the_python_examples_run(desk, capsys):
    write_template(desk / "example.xlsx", example=True)
    exec("\n".join(blocks("api.md", "python")), {})
    assert (desk / "result.xlsx").exists()
    assert "deadline-too-early" in capsys.readouterr().out


def test_the_example_configs_are_valid(desk):
    for text in blocks("reports.md", "toml"):
        (desk / "report.toml").write_text(text)
        assert read_config(desk / "report.toml").output == desk / "reports"


@pytest.mark.parametrize("definition", DEFINITIONS.values(), ids=DEFINITIONS)
def test_the_table_of_settings_follows_their_definition(definition):
    usage = f"{definition.flag} {definition.placeholder}".strip().replace("|", "\\|")
    row = f"| `{usage}` | {definition.help} | {spelled(definition.default)} |"
    assert row in PAGES["cli.md"].read_text("utf-8")


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings_that_exist(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")
    ):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    readme = PAGES["README.md"].read_text("utf-8")
    assert [page for page in PAGES if f"/{page})" not in readme] == ["README.md"]
