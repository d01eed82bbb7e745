"""Why Java did not start or stopped, told from what it printed."""

import re

from keelplan._plan.problems import InputError, refuse

from ...files.safe_text import printable
from .java_home import INSTALL_JAVA

_TOO_LITTLE_MEMORY = "There is too little memory: close other programs, or raise the limit on it."
_CAUSES = {
    r"DLL load failed|msvcp140|vcruntime": (
        "Microsoft's C++ runtime is missing: install the Visual C++ Redistributable for x64."
    ),
    r"UnsupportedClassVersion|older than required": f"This Java is too old. {INSTALL_JAVA}",
    r"wrong ELF class|incompatible architecture|not a valid Win32|WinError 193": (
        f"This Java is for another kind of processor than Python. {INSTALL_JAVA}"
    ),
    r"(?i)reserve|allocate|insufficient memory|OutOfMemory|MemoryError|failed to map segment"
    r"|Not enough space|paging file|pthread_create failed|native thread": _TOO_LITTLE_MEMORY,
    r"Picked up \w*JAVA\w*": "Options for Java are set in the environment: try without them.",
    r"java\.dll|boot class path|native library|NoClassDefFound|ClassNotFound|DLL not found": (
        "Some of Java's files are missing or cannot be read: install keelplan again."
    ),
}
_KILLED = -9
"""The status of a process that the system ended, as it does when memory runs out."""
_MOST_LINES, _MOST_LETTERS = 4, 400


def not_started(output: str) -> InputError:
    return refuse("no-java", f"Java, which handles project files, did not start.{_why(output)}")


def stopped(status: int, output: str) -> InputError:
    if "initialization of VM" in output:
        return not_started(output)
    why = _why(output) or (f" {_TOO_LITTLE_MEMORY}" if status == _KILLED else "")
    message = f"Java, which handles project files, stopped with status {status}.{why}"
    return refuse("java-stopped", message)


def _why(output: str) -> str:
    """Java's own first words, and the cause where they show it."""
    lines = (line.strip("# \t") for line in output.splitlines() if not line.startswith("\tat "))
    ranked = sorted(dict.fromkeys(filter(None, lines)), key=lambda line: "VM warning" in line)
    words = printable("; ".join(ranked[:_MOST_LINES]))[:_MOST_LETTERS]
    cause = next((cause for sign, cause in _CAUSES.items() if re.search(sign, words)), "")
    return f' It said: "{words}". {cause}'.rstrip() if words else ""
