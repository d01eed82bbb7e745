"""A zip archive of XML parts, as .xlsx and .ods files are. Parts are streamed, never held."""

import zipfile
from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat

from keelplan._plan.limits import MAX_UNPACKED_BYTES
from keelplan._plan.problems import refuse

from .cell_collector import Quota

Attributes = dict[str, str]
_LARGE_PARTS = ("worksheet", "sst")
_CHUNK = 2**18
_LONGEST_RUN = 2**22
"""No text or tag of a real sheet comes near this many bytes."""


class Listener:
    """Hears of each element by its name without a prefix."""

    def opened(self, tag: str, attributes: Attributes) -> None:
        """An element begins."""

    def closed(self, tag: str) -> None:
        """An element ends."""

    def text(self, text: str) -> None:
        """A piece of the text between two tags."""


class _Tags(Listener):
    def __init__(self, hear: Callable[[str, Attributes], None]) -> None:
        self._hear = hear

    def opened(self, tag: str, attributes: Attributes) -> None:
        self._hear(tag, attributes)


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


class ZipPackage:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self.name = name
        self.allowance = Quota(name)
        self._archive = archive
        self._parts = {
            part.filename.replace("\\", "/").lower(): part for part in archive.infolist()
        }
        self._unread = MAX_UNPACKED_BYTES
        # The zipfile module never unpacks more of a part than its stated size.
        self._refuse_beyond(sum(part.file_size for part in archive.infolist()))

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def tags(self, part: str, hear: Callable[[str, Attributes], None]) -> None:
        """Tell of each opening tag in a part."""
        self.parse(part, _Tags(hear))

    def parse(self, part: str, listener: Listener, thin: Callable[[bytes], bytes] = bytes) -> None:
        """`thin` may take out of each chunk what the listener has no use for."""
        entry = self._parts[part.lower()]
        self._refuse_beyond(entry.file_size)
        self._unread -= entry.file_size
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_entities

        def open_root(tag: str, attributes: Attributes) -> None:
            """In a large part whose root has no prefix, the tags that matter have none either."""
            parser.StartElementHandler, parser.EndElementHandler = listener.opened, listener.closed
            if tag not in _LARGE_PARTS:
                parser.StartElementHandler = lambda tag, found: listener.opened(_local(tag), found)
                parser.EndElementHandler = lambda tag: listener.closed(_local(tag))
            listener.opened(_local(tag), attributes)

        parser.StartElementHandler = open_root
        parser.CharacterDataHandler = listener.text
        run = 0
        with self._archive.open(entry) as stream:
            while chunk := stream.read(_CHUNK):
                run = 0 if b"<" in chunk else run + len(chunk)
                if run > _LONGEST_RUN:
                    raise expat.ExpatError("a text without end")
                parser.Parse(thin(chunk), False)
        parser.Parse(b"", True)

    def _refuse_beyond(self, size: int) -> None:
        if size > self._unread:
            raise refuse(
                "too-large",
                f"{self.name} unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, which is the "
                "limit. Copy the plan's own cells to a new workbook.",
            )

    def _refuse_entities(self, *_declaration: object) -> None:
        raise refuse(
            "xml-entities",
            f"{self.name} declares XML entities, which no spreadsheet program writes. "
            "They are never resolved. Save the workbook again from Excel.",
        )
