"""Sets Matterflow up in .venv beside this file and starts it, passing arguments on. Needs only Python."""

import hashlib
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
MAKER = ENVIRONMENT / "made-by"
TOOLKIT = "dearpygui"
COMPILER = "llvmlite"  # it only saves time, and is made for the same Pythons as the toolkit
NETWORK_FAULTS = r"Retrying|ConnectionError|ReadTimeout|ProxyError|SSLError|[Ff]ailed to connect"


def prepare(extra: str = "") -> None:
    """Installs on first use, and again when the dependencies, the folder or the Python have changed."""
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit(f"Matterflow needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    same_python = PYTHON.exists() and made_by() in ("", this_python())
    if same_python and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up Matterflow in {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr)
    try:
        import venv  # which some builds of Python leave out

        if not (same_python and any(PYTHON.parent.glob("pip*"))):
            venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
            MAKER.write_text(this_python())
    except (ImportError, OSError, SystemExit, subprocess.CalledProcessError):
        sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv first.")
    install(extra)
    stamp.write_text(wanted)


def this_python() -> str:
    return f"{sys.version_info.major}.{sys.version_info.minor} {sysconfig.get_platform()}"


def made_by() -> str:
    """The Python that made the environment, or nothing if that is not known."""
    return MAKER.read_text() if MAKER.exists() else ""


def install(extra: str) -> None:
    """Installs all but the editor's toolkit where that is not made for this Python."""
    import tomllib  # not at the top, so that an older Python gets as far as its message

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    toolkit = next(each for each in project["dependencies"] if each.startswith(TOOLKIT))
    others = [each for each in project["dependencies"] if not each.startswith((TOOLKIT, COMPILER))]
    fault = pip("--editable", f".[{extra}]" if extra else ".")
    if unavailable(fault) == TOOLKIT and not extra:
        fault = pip(*others) or pip("--no-deps", "--editable", ".")
    if fault:
        sys.exit(f"{fault}\nThe installation failed. {advice(fault)}")
    # pyproject.toml asks for it only where it is known to exist, and it may exist here too.
    if pip(toolkit.partition(";")[0]):
        print("Dear PyGui could not be installed, so all will work but the editor's window.", file=sys.stderr)


def pip(*arguments: str) -> str:
    """Installs, and gives pip's report if that fails. Nothing is printed, so --json stays clean."""
    command = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--prefer-binary",
    ]
    ended = subprocess.run([*command, *arguments], cwd=ROOT, capture_output=True, text=True, errors="replace")
    if ended.returncode == 0:
        return ""
    return ended.stdout + ended.stderr or f"pip ended with status {ended.returncode}."


def unavailable(fault: str) -> str | None:
    """The library of which pip found no version for this Python. Without a network it finds none of any."""
    found = re.search(r"No matching distribution found for ([\w.-]+)", fault)
    return found[1] if found and not re.search(NETWORK_FAULTS, fault) else None


def advice(fault: str) -> str:
    if re.search(NETWORK_FAULTS, fault):
        return "The libraries could not be downloaded. Check the network and its proxy, and try again."
    if library := unavailable(fault):
        return (
            f"No version of {library} was found for Python {sys.version.split()[0]} on "
            f"{sysconfig.get_platform()}. docs/platforms.md lists the Pythons that work."
        )
    return "The lines above say why."


def main() -> int:
    prepare()
    # -P: a user's own engine.py or editor.py in the current folder must not shadow ours.
    product = subprocess.Popen([PYTHON, "-P", "-m", "matterflow", *sys.argv[1:]])
    while True:
        try:
            return product.wait()
        except KeyboardInterrupt:
            continue  # the product got it too, and ends in its own way


if __name__ == "__main__":
    sys.exit(main())
