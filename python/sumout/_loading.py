"""Loads the compiled module, and says how to get a system library that it lacks."""

import importlib
import re

# By the start of the library's file name. The development packages keep their names from release to release.
DEBIAN_PACKAGES = {
    "libtbb": "libtbb-dev",
    "libfmt": "libfmt-dev",
    "libmpfr": "libmpfr-dev",
    "libgmp": "libgmp-dev",
    "libgmpxx": "libgmp-dev",
    "libz": "zlib1g-dev",
    "liblzma": "liblzma-dev",
    "libbz2": "libbz2-dev",
    "libexpat": "libexpat1-dev",
    "libzstd": "libzstd-dev",
}


def load_core() -> None:
    try:
        importlib.import_module("sumout._core")
    except ImportError as error:
        missing = re.match(r"(\w+)\.so\S*: cannot open", str(error))
        if not missing or missing[1] not in DEBIAN_PACKAGES:
            raise
        advice = f"On Debian or Ubuntu, run: sudo apt-get install {DEBIAN_PACKAGES[missing[1]]}"
        raise ImportError(f"Sumout needs the system library {missing[1]}. {advice}") from error
