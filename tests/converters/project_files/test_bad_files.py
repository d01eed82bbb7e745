import gzip
import io
import random
import zipfile

import pytest

from keelplan._plan.problems import InputError
from keelplan.converters.project_files.source import source_file as source
from support import mpxj_oracle, needs
from support.one_jvm import in_jvm
from support.project_files import (
    CRANE_MPX,
    activity,
    crane_p6_xml,
    crane_plan,
    crane_xer,
    mspdi,
    task,
    xer,
)


def archive(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in members.items():
            packed.writestr(f"{name}.xer", text)
    return data.getvalue()


def encrypted():
    data = bytearray(archive(plan=crane_xer()))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


def refusal(read, content, name, **settings):
    with pytest.raises(InputError) as caught:
        read(content, name, **settings)
    (problem,) = caught.value.problems
    assert "\n" not in problem.message
    assert "Exception" not in problem.message
    return problem.code


BAD_FILES = {
    "blank.mpp": (" \r\n", "empty-file"),
    "letter.mpp": ("Dear reader, " * 100, "unknown-format"),
    "noise.mpp": (random.Random(1).randbytes(5000), "unknown-format"),
    "other.xml": ("<Project><Target/></Project>", "unknown-format"),
    "header.mpp": (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(2000), "damaged-file"),
    "at-a-row.xer": (crane_xer().partition("%T\tTASKPRED")[0], "damaged-file"),
    "mid-row.xer": (crane_xer()[:-30], "damaged-file"),
    "cut.xml": (crane_plan().partition("<Resources>")[0], "damaged-file"),
    "cut-p6.xml": (crane_p6_xml()[:-25], "damaged-file"),
    "cut.mpx": (CRANE_MPX[:-6], "damaged-file"),
    "cut.zip": (archive(plan=crane_xer())[:200], "damaged-file"),
    "cut.gz": (gzip.compress(crane_xer().encode())[:200], "damaged-file"),
    "locked.zip": (encrypted(), "password"),
    "two.zip": (archive(one=crane_xer(), two=crane_xer()), "several-plans"),
    "no-tasks.xml": (mspdi([]), "no-tasks"),
    "no-project.xer": (crane_xer().partition("\r\n")[0] + "\r\n%E\r\n", "no-tasks"),
    "deep.xml": (mspdi([task(n, "In", 1, OutlineLevel=n) for n in range(1, 103)]), "too-large"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_gets_one_clear_line(read, name):
    content, code = BAD_FILES[name]
    assert refusal(read, content, name) == code


@pytest.mark.parametrize("share", [0.01, 0.3, 0.6, 0.9, 0.99])
def test_a_truncated_mpp_is_never_read_as_a_shorter_plan(read, share):
    data = needs.shared("plans/52-software-development.mpp").read_bytes()
    assert refusal(read, data[: int(len(data) * share)], "cut.mpp") == "damaged-file"


def test_a_protected_mpp_is_named_as_such(read, tmp_path):
    locked = tmp_path / "locked.mpp"
    in_jvm(mpxj_oracle.with_password, needs.shared("plans/46-stadium.mpp"), locked)
    assert refusal(read, locked.read_bytes(), "locked.mpp") == "password"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_never_resolved(read, tmp_path, encoding):
    (tmp_path / "note.txt").write_text("private")
    doctype = f'<!DOCTYPE Project [<!ENTITY n SYSTEM "{(tmp_path / "note.txt").as_uri()}">]>'
    text = crane_plan().replace("\n", f"<!-- <Project> -->{doctype}").replace("Roof", "&n;")
    assert refusal(read, text.encode(encoding), "plan.xml") == "xml-doctype"


@pytest.mark.parametrize("pack", [lambda text: archive(plan=text), gzip.compress])
def test_an_archive_may_not_unpack_beyond_the_limit(read, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 2**20)
    assert refusal(read, pack(bytes(2**21)), "plan.bin") == "too-large"


def test_too_many_tasks_are_refused_before_java_starts(tmp_path):
    numbers = range(1, 50_002)
    for text in (
        mspdi([task(n, "", 1) for n in numbers]),
        xer([activity(n, "", 1) for n in numbers]),
    ):
        (tmp_path / "plan").write_text(text, newline="")
        with pytest.raises(InputError, match="more than 50,000 tasks"):
            source.open_source(tmp_path / "plan")


def test_an_unknown_encoding_is_refused(read):
    assert refusal(read, crane_xer(), "plan.xer", encoding="klingon") == "bad-encoding"
