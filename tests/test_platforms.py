"""Installing, files and output, where systems differ."""

import ast
import io
import os
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import start
from engine.formats import files
from engine.problems import MatterflowError
from matterflow.cli import main

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
NO_WHEEL = "ERROR: No matching distribution found for {}>=2"
OFFLINE = f"WARNING: Retrying after connection broken by 'NewConnectionError(...)'\n{NO_WHEEL}"


@pytest.mark.parametrize(
    ("python", "system", "machine", "version", "has_wheel"),
    [
        ("3.14", "win32", "AMD64", "10.0.26100", True),
        ("3.15", "win32", "AMD64", "10.0.26100", False),
        ("3.13", "win32", "ARM64", "10.0.26100", False),
        ("3.11", "darwin", "arm64", "Darwin Kernel Version 22.1.0", True),
        ("3.11", "darwin", "arm64", "Darwin Kernel Version 21.6.0", False),
        ("3.11", "darwin", "x86_64", "Darwin Kernel Version 23.1.0", False),
        ("3.12", "linux", "aarch64", "#1 SMP", True),
        ("3.12", "linux", "ppc64le", "#1 SMP", False),
    ],
)
@pytest.mark.parametrize("library", ["dearpygui", "llvmlite"])
def test_a_library_is_required_only_where_it_has_a_wheel(
    library, python, system, machine, version, has_wheel
):
    requirements = map(Requirement, SETTINGS["project"]["dependencies"])
    marker = next(each.marker for each in requirements if each.name == library)
    names = ("python_version", "sys_platform", "platform_machine", "platform_version")
    assert marker.evaluate(dict(zip(names, (python, system, machine, version), strict=True))) == has_wheel


def test_start_installs_the_rest_where_dear_pygui_is_not_to_be_had(monkeypatch, capsys):
    installed = []

    def pip(*arguments):
        if arguments == ("--editable", ".") or any("dearpygui" in word for word in arguments):
            return NO_WHEEL.format("dearpygui")
        installed.extend(arguments)
        return ""

    monkeypatch.setattr(start, "pip", pip)
    start.install("")
    assert "." in installed and any(word.startswith("numpy") for word in installed)
    assert not any(word.startswith("llvmlite") for word in installed)  # pip would try to build it there
    assert "but the editor's window" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        (OFFLINE.format("dearpygui"), "Check the network"),
        (NO_WHEEL.format("scipy"), "No version of scipy was found for Python 3."),
        ("ERROR: No space left on device", "The lines above say why."),
    ],
)
def test_start_blames_the_network_only_for_its_own_faults(monkeypatch, fault, advice):
    monkeypatch.setattr(start, "pip", lambda *arguments: fault)
    with pytest.raises(SystemExit) as ended:
        start.install("")
    assert advice in ended.value.code
    assert ("network" in ended.value.code) == ("network" in advice)


def test_a_file_that_another_program_holds_is_named_as_such(tmp_path, monkeypatch):
    def deny(draft, target):
        raise PermissionError(13, "Access is denied", str(draft), None, str(target))

    if sys.platform != "win32":
        monkeypatch.setattr(files, "_is_windows", lambda: True)
        monkeypatch.setattr(os, "replace", deny)
    monkeypatch.setattr(files, "_RETRY_PAUSES", (0,))
    file = tmp_path / "results.xlsx"
    file.write_bytes(b"old")
    with file.open("rb"), pytest.raises(MatterflowError, match="open in another program, such as Excel"):
        files.write_atomically(file, b"new")
    file.chmod(0o444)
    with pytest.raises(MatterflowError, match="read-only"):
        files.write_atomically(file, b"new")
    assert list(tmp_path.iterdir()) == [file] and file.read_bytes() == b"old"


def test_redirected_output_keeps_every_letter(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    redirected = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stderr", redirected)
    with pytest.raises(SystemExit):
        main(["run", "CO₂ 秸秆.flow.toml"])
    redirected.flush()
    assert "CO₂ 秸秆".encode() in redirected.buffer.getvalue()


def test_the_product_never_leaves_a_files_encoding_to_the_system():
    """The tests run in UTF-8 mode, and so would not notice."""
    packages = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    sources = {
        file: file.read_text(encoding="utf-8")
        for package in packages
        for file in (ROOT / package).rglob("*.py")
    }
    careless = [
        f"{file}:{node.lineno}"
        for file, source in sources.items()
        if ".read_text(" in source or ".write_text(" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("read_text", "write_text")
        if not any(keyword.arg == "encoding" for keyword in node.keywords)
    ]
    assert careless == []
