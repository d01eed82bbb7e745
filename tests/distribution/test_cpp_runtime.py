import struct

import pytest

from distribution.cpp_runtime import copy_runtime


def program(linker, *imports):
    """The start of a PE file, as Microsoft's "PE Format" lays it out, and the names it imports."""
    header = b"MZ".ljust(0x3C, b"\0") + struct.pack("<I", 0x40) + b"PE\0\0" + bytes(20)
    return header + b"\x0b\x02" + bytes(linker) + b"\0".join((b"", *imports, b""))


@pytest.fixture
def python(tmp_path):
    (packages := tmp_path / "python/packages").mkdir(parents=True)
    (packages / "old.pyd").write_bytes(program((14, 29), b"VCRUNTIME140.dll", b"MSVCP140.dll"))
    (packages / "solver.dll").write_bytes(program((14, 44), b"KERNEL32.dll", b"MSVCP140.dll"))
    (packages / "self_contained.dll").write_bytes(program((14, 99), b"KERNEL32.dll"))
    (packages.parent / "vcruntime140.dll").write_bytes(b"Python's own")
    return packages.parent


def runtime(folder, minor, names=("msvcp140.dll", "vcruntime140.dll", "concrt140.dll")):
    for name in names:
        (folder / name).write_bytes(struct.pack("<IIHH", 0xFEEF04BD, 0x10000, minor, 14))
    return folder


def test_a_runtime_as_new_as_its_users_replaces_pythons_own(python, tmp_path):
    copy_runtime(runtime(tmp_path, 44), python)
    assert {path.name for path in python.glob("*.dll")} == {"msvcp140.dll", "vcruntime140.dll"}
    assert (python / "vcruntime140.dll").read_bytes() != b"Python's own"


def test_an_older_runtime_stops_the_build_and_names_what_needs_more(python, tmp_path):
    with pytest.raises(SystemExit, match=r"solver\.dll needs msvcp140\.dll 14\.44 .* only 14\.40"):
        copy_runtime(runtime(tmp_path, 40), python)


def test_a_missing_part_stops_the_build(python, tmp_path):
    with pytest.raises(SystemExit, match=r"old\.pyd needs vcruntime140\.dll 14\.29 .* none"):
        copy_runtime(runtime(tmp_path, 44, ["msvcp140.dll"]), python)
