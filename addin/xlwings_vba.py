"""xlwings' own VBA, taken from the installed package and shut off from the user's workbooks."""

import re
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

from keelplan._plan.problems import refuse

SERVER_COMMAND = (
    '{shell} /D /C cd /D "%SystemRoot%" & "{python}" -P -c '
    """"import keelplan.addin.udfs as u; u.serve('$(CLSID)')" 2> "{jobs}\\$(CLSID).log\""""
)
"""What xlwings' DLL starts for the worksheet functions, once it has filled in $(CLSID).

The DLL waits up to two minutes for the server unless the shell ends, as /C makes it do.
"""

_SERVER_FUNCTION = (
    'Function XLPyCommand()\n    XLPyCommand = "{}"\n'.format(
        SERVER_COMMAND.replace('"', '""').format(
            shell='" & Environ("ComSpec") & "',
            python='" & GetConfig("INTERPRETER_WIN") & "',
            jobs='" & JobsFolder() & "',
        )
    )
    + """End Function

Function JobsFolder() As String
    JobsFolder = GetConfig("JOBS")
    If JobsFolder = "" Then Err.Raise 1000, , "The add-in has not been pointed at Python."
    On Error Resume Next ' It is there, unless someone has tidied up.
    MkDir JobsFolder
End Function"""
)
_NOTING_FAILURE = """/bin/sh -c 'if ! ""$0"" ""$@""; then echo; echo FAILED; fi >&2'"""
"""A Mac's Excel does not wait for Python, so Job.cls looks for this last line in the log."""


class Patch(NamedTuple):
    old: str
    new: str
    times: int = 1


PATCHES = (
    Patch('PROJECT_NAME As String = "myaddin"', 'PROJECT_NAME As String = "keelplan"'),
    # It becomes a class, so that no formula can call RunPython. A class keeps these private.
    Patch('Attribute VB_Name = "xlwings"\n', ""),
    Patch("Public Const ", "Private Const ", 2),
    Patch("  Declare ", "  Private Declare ", 5),
    # Stock xlwings puts the active workbook's name on a shell's command line, runs its sheets
    # named *.py, and imports from its folder. Ours never sees that workbook.
    Patch("ActiveWorkbook", "ThisWorkbook", 21),
    Patch('GetConfig("ADD_WORKBOOK_TO_PYTHONPATH", "true")', '"false"'),
    # Settings come from the user's own file alone.
    Patch('source = "" Or source = "sheet"', 'source = "sheet"'),
    Patch('source = "" Or source = "directory"', 'source = "directory"'),
    # These Booleans would pass through text, which a French Excel cannot read back.
    Patch('GetConfig("USE UDF SERVER", False)', "False"),
    Patch('GetConfig("SHOW CONSOLE", False) = True', "False"),
    # Excel's current folder may be the workbook's. Neither a program nor a module comes from it.
    Patch('"cmd.exe /C', 'Environ("ComSpec") & " /D /C'),
    Patch('GetConfig("INTERPRETER", "python")', '""'),
    Patch('GetConfig("INTERPRETER", "pythonw")', '""'),
    # Given xlwings' usual text, prepare_sys_path would put that folder on the path, despite -P.
    Patch(
        r'-B -c ""import xlwings.utils;xlwings.utils.prepare_sys_path(\""" & PYTHONPATH & "\""); ',
        '-P -c ""',
    ),
    Patch('ParameterString = PYTHONPATH + ";"', 'ParameterString = "false"'),
    # We install our own copy of the AppleScript, which does not quote the interpreter.
    Patch('"xlwings-" & XLWINGS_VERSION & ".applescript"', '"keelplan.applescript"'),
    Patch(
        "= ToPosixPath(PYTHON_MAC)",
        f"""= "{_NOTING_FAILURE} '" & Replace(PYTHON_MAC, "'", "'\\''") & "' -P\"""",
    ),
    # Failures go to the caller, which words them. Python's own words stay in the log that it names.
    Patch("Public Function RunPython(", "Public ErrorLog As String\n\nPublic Function RunPython("),
    Patch('Environ("HOME") + "/xlwings.log" \'/Users', "ErrorLog '/Users"),
    Patch('TempDir & "\\xlwings-" & CreateGUID() & ".log"', "ErrorLog"),
    Patch(
        "Call ShowError(LOG_FILE)\n        ExecuteWindows = -1",
        "ExecuteWindows = -1\n        Exit Function",
    ),
    Patch('MsgBox "Could not find Interpreter!", vbCritical', "ExecuteWindows = -1"),
    Patch("            ShowError (LOG_FILE)\n", ""),
    Patch(
        """MsgBox "To enable RunPython, please run 'xlwings runpython install' in a terminal """
        """once and try again.", vbCritical""",
        'Err.Raise 1000, , "Python could not be started."',
    ),
)


def xlwings_file(name: str) -> Path:
    """A file of the xlwings package, which is not imported: its exit hook can close Excel."""
    return Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))


def xlwings_version() -> str:
    return distribution("xlwings").version


def patched_source() -> str:
    source = xlwings_file("xlwings_custom_addin.bas").read_text(encoding="ascii")
    stock = re.compile(r"Function XLPyCommand\(\).*?End Function", re.DOTALL)
    source, servers = stock.subn(lambda _: _SERVER_FUNCTION, source)
    for patch in PATCHES:
        if servers != 1 or source.count(patch.old) != patch.times:
            raise refuse(
                "wrong-xlwings",
                f"The add-in cannot be built from xlwings {xlwings_version()}. "
                "Install keelplan again, which brings the version that it needs.",
            )
        source = source.replace(patch.old, patch.new)
    return source
