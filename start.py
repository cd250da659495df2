"""Set up a private environment in .venv if need be, then start Cohortia in it. Needs only Python.

python start.py                  the dashboard and its workers
python start.py test             the tests
python start.py country Norway   any other `cohortia` command
"""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def advice(system: str, machine: str, version: "tuple[int, ...]") -> str:
    """What to install, where the pinned packages have no wheels for this Python. .ci/versions checks it."""
    newest = 13 if system.startswith("macosx") and machine == "x86_64" else 14
    if system in ("win32", "win-arm64"):
        return f"Cohortia needs the x64 build of Python, on Arm too. Get 3.{newest}'s 'Windows installer (64-bit)'"
    return "" if (3, 11) <= version <= (3, newest) else f"Cohortia needs Python 3.11 to 3.{newest} here. Get 3.{newest}"


def install(requirements: str) -> None:
    """Skipped when the same pins were installed before."""
    pins = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    stamp = ENVIRONMENT / f"installed-{requirements}"
    if stamp.exists() and stamp.read_bytes() == pins:
        return
    if not PYTHON.exists() and (needed := advice(sysconfig.get_platform(), platform.machine(), sys.version_info[:2])):
        sys.exit(f"{needed} from python.org/downloads, and run start.py with it.")
    print(f"Installing {requirements} into {ENVIRONMENT}. This happens once.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.call([PYTHON, "-m", "pip", "--version"], stdout=subprocess.DEVNULL):
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--only-binary=:all:", "--disable-pip-version-check"]
    if subprocess.call([*pip, "-r", str(ROOT / requirements)], stdout=sys.stderr):
        sys.exit("The packages could not be installed. See pip's message above, check the network, and try again.")
    stamp.write_bytes(pins)


def main(words: "list[str]") -> None:
    if words[:1] == ["test"]:
        install("requirements-test.txt")
        if not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
            subprocess.call([PYTHON, "-m", "playwright", "install", "chromium"])
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *words[1:]]
    else:
        install("requirements.txt")
        serves = not words or (words[0].startswith("-") and words[0] not in ("-h", "--help"))
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (str(ROOT), os.environ.get("PYTHONPATH"))))
        command = [str(PYTHON), "-P", "-m", "cli", *(["serve"] if serves else []), *words]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
