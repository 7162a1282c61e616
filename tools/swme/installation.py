"""Finds the program and its batch scripts, from a checkout, an installed prefix or a wheel."""
import json
import os
import shutil
from importlib import metadata
from pathlib import Path
from urllib.parse import unquote, urlparse

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE.parents[1]  # a checkout, or the share/swme of a prefix, unless pip has installed the package
JOBS = PACKAGE / "jobs" if (PACKAGE / "jobs").exists() else ROOT / "jobs"


def pip_source() -> list[Path]:
    """The directory from which pip installed the package, if it was one (PEP 610)"""
    try:
        origin = json.loads(metadata.distribution("swme").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return []
    return [Path(unquote(urlparse(origin["url"]).path))] if "dir_info" in origin else []


def find_program() -> Path:
    """$SWME, the one beside the package, that on the PATH, or that of the checkout from which pip installed"""
    if named := os.environ.get("SWME"):
        return Path(shutil.which(named) or named).absolute()
    beside = ROOT / "build/swme" if (ROOT / "CMakeLists.txt").exists() else ROOT.parent.parent / "bin/swme"
    found = (shutil.which(place) for place in (beside, "swme", *(root / "build/swme" for root in pip_source())))
    return Path(next(filter(None, found), "swme"))
