"""Starting the JVM with MPXJ in it, as quickly as it can be done."""

import os
import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from keelplan._plan.problems import refuse

from .class_archive import ClassArchive
from .code_page import nameable
from .java_home import find_runtime

ARCHIVE_VARIABLE = "KEELPLAN_JAVA_ARCHIVE"
"""Set by `process.call`: where the class archive for this job is kept, less the name's end."""
FEW_JARS_VARIABLE = "KEELPLAN_JAVA_FEW_JARS"
"""Not empty for a job that deals only in the formats of MS Project and P6."""

_OPTIONS = (
    "-XX:+IgnoreUnrecognizedVMOptions",
    # The process lives for seconds: compile quickly, collect simply, and grow the heap on demand.
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
    "-Xms192m",
    "-XX:MaxRAMPercentage=50",
    "-XX:CompressedClassSpaceSize=128m",
    # Whatever it has to say of a failure goes to the caller, and not into a file.
    "-XX:+DisplayVMOutputToStderr",
    "-XX:+ErrorFileToStderr",
    "-XX:-CreateCoredumpOnCrash",
    "--enable-native-access=ALL-UNNAMED",
    "-Djava.awt.headless=true",
    "-Duser.language=en",
    "-Duser.country=US",
    "-Dlog4j2.provider=org.apache.logging.log4j.simple.internal.SimpleProvider",
)
_UNUSED_JARS = ("junit", "opentest", "apiguardian", "jgoodies")
_OTHER_FORMATS_JARS = ("sqlite", "jackcess", "jackson", "commons-lang", "commons-logging")
_ROOMY = 16 * 2**30
"""A cap on address space from which Java's own choice of a heap leaves room for all else."""
_HEAP_SHARE = 1 / 3
_LEAST_HEAP = 192 * 2**20


class StartError(Exception):
    """Java did not start. It says why on standard error, which only the caller can read."""


@cache
def start() -> ClassArchive | None:
    """Start the JVM, once. Returns the job's class archive, if it can have one."""
    jpype, runtime = _jpype(), find_runtime()
    options, jars = [*_OPTIONS, *_heap_limit()], _jars()
    stem, archive = os.environ.get(ARCHIVE_VARIABLE), None
    bridge = Path(str(jpype.__file__)).resolve().parent.parent / "org.jpype.jar"
    # JPype gets other names through to Java by a class loader that rules an archive out.
    if stem and f"{stem}{jars}{bridge}".isascii() and bridge.is_file():
        archive = ClassArchive.of(Path(stem), runtime, options, [*jars, bridge])
        options += archive.options()
    if sys.platform != "win32":  # There Java looks at the environment itself.
        options.append(f"-Djava.io.tmpdir={tempfile.gettempdir()}")
    try:
        jpype.startJVM(str(runtime.library), *options, classpath=jars, convertStrings=True)
    except (OSError, RuntimeError) as error:
        raise StartError(f"{error} ({runtime.library})") from None
    return archive


def finish(succeeded: bool) -> None:
    """Call when the job has answered."""
    if start.cache_info().currsize and (archive := start()):
        mode = _jpype().JClass("java.lang.System").getProperty("java.vm.info")
        archive.finish(succeeded, shared="sharing" in mode)


@cache
def _jpype() -> ModuleType:
    native = find_spec("_jpype")  # Java loads this library a second time, by its name.
    if native and native.origin:
        library = Path(native.origin)
        if (double := nameable(library)) != library:
            sys.path.insert(0, str(double.parent))
    # JPype would import numpy, which takes as long as starting Java and is of no use to it here.
    barred = sys.modules.setdefault("numpy", None) is None  # type: ignore[arg-type]
    try:
        import jpype
    except ModuleNotFoundError:
        raise refuse(
            "no-java",
            "Project files need the jpype1 package, which this Python lacks. On Windows for ARM, "
            'use keelplan\'s Windows bundle, or an x64 Python with: pip install ".[x64]"',
        ) from None
    except ImportError as error:
        raise StartError(str(error)) from None
    finally:
        if barred:
            del sys.modules["numpy"]
    module: ModuleType = jpype
    return module


def _jars() -> list[Path]:
    """As few as will do, since JPype goes through each. MPXJ's own comes first."""
    package = find_spec("mpxj")
    if package is None or package.origin is None:
        raise refuse("no-java", "Project files need the mpxj package. Run: pip install mpxj")
    jars = Path(package.origin).with_name("lib").glob("*.jar")
    spared = _UNUSED_JARS + (_OTHER_FORMATS_JARS if os.environ.get(FEW_JARS_VARIABLE) else ())
    needed = (jar for jar in jars if not jar.name.startswith(spared))
    return sorted(needed, key=lambda jar: (jar.stem != "mpxj", jar.name))


def _heap_limit() -> list[str]:
    """Under a cap on address space, Java would reserve so much that nothing else fits."""
    if sys.platform == "win32":
        return []
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return [f"-Xmx{max(int(cap * _HEAP_SHARE), _LEAST_HEAP) >> 20}m"] if 0 < cap < _ROOMY else []
