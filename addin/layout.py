"""Where the add-in's files belong on each system, and its settings file."""

import csv
import os
import sys
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

from keelplan._plan.problems import refuse


@dataclass(frozen=True, kw_only=True)
class InstallLayout:
    addin: Path
    """In the folder whose files Excel opens as it starts."""
    config: Path
    jobs: Path
    """Private to the user, and within reach of a sandboxed Excel."""
    script: Path | None = None
    """The AppleScript through which a Mac's Excel starts Python."""
    encoding: str
    """What VBA can read in the settings file."""

    @property
    def is_mac(self) -> bool:
        return self.script is not None

    @property
    def interpreter_key(self) -> str:
        return "INTERPRETER_MAC" if self.is_mac else "INTERPRETER_WIN"

    def config_for(self, interpreter: Path) -> bytes:
        """The settings file that points the add-in at this Python."""
        text = StringIO()
        line_end = "\n" if self.is_mac else "\r\n"
        rows = [(self.interpreter_key, interpreter), ("JOBS", self.jobs)]
        csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator=line_end).writerows(rows)
        try:
            return text.getvalue().encode(self.encoding)
        except UnicodeEncodeError as error:
            raise refuse(
                "unreadable-path",
                f'Excel\'s macros cannot read "{error.object[error.start]}" in the path '
                f"{interpreter} or {self.jobs}. Install keelplan in a folder with a plainer name. "
                "If it is in your user name on Windows, choose your language under Settings > "
                'Language > "Language for non-Unicode programs".',
            ) from None

    def configured_interpreter(self) -> Path | None:
        try:
            lines = self.config.read_text(encoding=self.encoding).splitlines()
        except (OSError, UnicodeError):
            return None
        rows = (row for row in csv.reader(lines) if len(row) == 2)
        return next((Path(value) for key, value in rows if key == self.interpreter_key), None)


def windows_layout(profile: Path, application_data: Path, encoding: str = "mbcs") -> InstallLayout:
    return InstallLayout(
        addin=application_data / "Microsoft/Excel/XLSTART/keelplan.xlam",
        config=profile / ".keelplan/keelplan.conf",
        jobs=profile / ".keelplan/jobs",
        encoding=encoding,
    )


def mac_layout(home: Path) -> InstallLayout:
    office = home / "Library/Group Containers/UBF8T346G9.Office"
    return InstallLayout(
        addin=office / "User Content.localized/Startup.localized/Excel/keelplan.xlam",
        config=home / "Library/Containers/com.microsoft.Excel/Data/keelplan.conf",
        jobs=office / "keelplan jobs",
        script=home / "Library/Application Scripts/com.microsoft.Excel/keelplan.applescript",
        encoding="ascii",
    )


def current_layout() -> InstallLayout:
    if sys.platform == "win32":
        return windows_layout(Path(os.environ["USERPROFILE"]), Path(os.environ["APPDATA"]))
    if sys.platform == "darwin":
        return mac_layout(Path.home())
    raise refuse(
        "no-excel",
        "The add-in needs Excel on Windows or macOS. Here, `keelplan run` writes the same sheets, "
        "and `keelplan addin build` makes the add-in's file.",
    )
