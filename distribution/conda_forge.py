"""Packages for Windows from conda-forge, which has what PyPI lacks."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_CREATE = "micromamba", "create", "--yes", "--quiet", "--always-copy"
_CHANNEL = "--override-channels", "-c", "conda-forge"


def unpack(folder: Path, *wanted: str, platform: str = "win-64") -> None:
    """Make a new folder of these packages. `--no-deps` may be among them."""
    if not shutil.which("micromamba"):
        sys.exit("Install micromamba, which fetches packages for Windows from conda-forge.")
    command = *_CREATE, *_CHANNEL, "--platform", platform, "--prefix", str(folder), *wanted
    if subprocess.run(command).returncode:
        sys.exit(f"micromamba could not fetch {wanted[-1]} for {platform} from conda-forge.")


def licence_folder(package: str) -> Path:
    """Where a package's licences are, in micromamba's cache. Linux has the most packages."""
    with tempfile.TemporaryDirectory() as scratch:
        unpack(folder := Path(scratch, package), "--no-deps", package, platform="linux-64")
        (record,) = folder.glob("conda-meta/*.json")
        return Path(json.loads(record.read_bytes())["extracted_package_dir"], "info/licenses")
