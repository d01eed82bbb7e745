"""What the zip holds, and what a double click on Install leaves."""

import zipfile

ROOM_FOR_A_PATH = 160
"""Explorer unpacks no path over 260 letters, and the user's folder takes its share."""


def test_install_ends_with_a_healthy_add_in_and_no_compiling(laptop):
    said = laptop.installing
    assert said.ok and "Compiling" not in said.errors
    for subject in ("OR-Tools", "Java", "The library for worksheet functions"):
        assert f"ok     {subject}" in said.out
    profile = laptop.wine.profile
    assert (profile / "AppData/Roaming/Microsoft/Excel/XLSTART/keelplan.xlam").exists()
    settings = (profile / ".keelplan/keelplan.conf").read_text("cp1252")
    assert laptop.wine.path(laptop.python) in settings


def test_a_new_prompt_finds_the_command_whatever_other_python_is_set_up(laptop, desk):
    (desk / "typer.py").write_text("raise SystemExit('the wrong typer')")
    theirs = dict.fromkeys(("PYTHONPATH", "PYTHONHOME"), laptop.wine.path(desk))
    assert laptop.run("cmd", "/c", "keelplan --version", env=theirs).out.startswith("keelplan 0.")


def test_doctor_reads_intunes_rules_from_the_real_registry(laptop, desk):
    key = r"HKLM\Software\Policies\Microsoft\Windows Defender\Policy Manager"
    rule = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A=1"
    assert laptop.run("reg", "add", key, "/v", "ASRRules", "/d", rule).ok
    done = laptop.keelplan("addin", "doctor")
    assert laptop.run("reg", "delete", key, "/f").ok
    assert (done.status, done.out.count("FAULT"), "Defender" in done.out) == (1, 1, True)


def test_install_from_inside_the_zip_asks_to_unpack_it(laptop, desk, bundle):
    zipfile.ZipFile(bundle).extract("Install.cmd", desk)  # as Explorer does on a double click
    done = laptop.double_click(desk / "Install.cmd")
    assert (done.status, "Extract All" in done.out) == (1, True)


def test_the_zip_has_the_licences_that_it_names_and_nothing_unfree(bundle):
    with zipfile.ZipFile(bundle) as packed:
        names, licences = packed.namelist(), packed.read("keelplan/Licences.txt").decode()
    listed = licences.partition("site-packages.")[2].replace("\\", "/").splitlines()
    places = {f"keelplan/python/Lib/site-packages/{x.strip()}" for x in listed if x[:1] == " "}
    assert {"keelplan/python/LICENSE.txt", "keelplan/bin/LICENSE.txt", *places} <= set(names)
    assert {"numba", "ortools", "mpxj", "xlwings"} <= {line.partition(" ")[0] for line in listed}
    assert not [name for name in names if "xlwings/pro/" in name or len(name) > ROOM_FOR_A_PATH]


def test_the_zip_has_the_licences_of_what_is_inside_or_tools(bundle):
    with zipfile.ZipFile(bundle) as packed:
        files = [name for name in packed.namelist() if name.startswith("keelplan/licences/")]
        texts = b"".join(map(packed.read, files))
    for words in (b"Eclipse Public License", b"Mozilla Public License", b"HiGHS", b"nauty"):
        assert words in texts
