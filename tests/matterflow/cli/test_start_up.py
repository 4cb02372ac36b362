"""A command loads only what it needs, and the short cuts that save it time change nothing."""

import io
import subprocess
import sys
from pathlib import Path

import pytest
from rich.console import Console

import matterflow
from engine.library.entries import Library
from matterflow.cli import output

PLAIN_RUN = """
import sys
from matterflow.cli import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""
NOT_NEEDED = {
    "dearpygui",
    "editor.document",
    "engine.analysis.sampling",
    "engine.building",
    "engine.checks",
    "engine.export.brightway",
    "engine.formats.sheets.workbook",
    "importlib.metadata",
    "llvmlite",
    "matterflow.api",
    "matterflow.cli.check",
    "networkx",
    "openpyxl",
    "pint",
    "pydantic",
    "scipy",
    "sympy",
}


def python(*words):
    checkout = Path(matterflow.__file__).parent.parent
    command = [sys.executable, "-c", *words]
    return subprocess.run(command, cwd=checkout, capture_output=True, encoding="utf-8", check=True)


@pytest.mark.parametrize("template", ["sorting_plant", "methanation"])
def test_a_plain_run_imports_nothing_heavy_that_it_does_not_use(template):
    done = python(PLAIN_RUN, "run", template)
    imported = set(done.stderr.split())
    assert "Outputs" in done.stdout
    assert "engine.process" in imported
    assert not imported & NOT_NEEDED


def test_a_run_from_python_imports_no_slow_library():
    script = "import sys, matterflow; matterflow.load('sorting_plant').run(); print(*sys.modules)"
    assert not {"networkx", "scipy", "sympy"} & set(python(script).stdout.split())


def test_the_package_lists_its_names_before_any_is_used():
    listed = python("import matterflow; print(*dir(matterflow))").stdout.split()
    assert {*matterflow.__all__, "__all__", "__version__", "analysis", "model", "report"} <= set(listed)
    with pytest.raises(AttributeError, match="no attribute 'lod'"):
        matterflow.lod  # noqa: B018


def test_each_shipped_version_is_found_by_its_number():
    library = Library(personal=False)
    entries = library.entries("template", earlier=True)
    assert len({entry.reference for entry in entries}) == len(entries)
    assert all(library.matches("template", entry.reference) == [entry] for entry in entries)


def test_no_shipped_row_is_passed_over():
    for entry in Library(personal=False).entries("material"):
        assert entry.fractions
        assert all(entry.may_have_row(row.upper()) for row in entry.fractions)


@pytest.mark.parametrize("width", [80, 31, 30, 12])
@pytest.mark.parametrize("name", ["稲わら [bold]", "two\nlines", "a\ttab"])
def test_a_table_is_printed_as_rich_would_print_it(monkeypatch, width, name):
    def printed():
        file = io.StringIO()
        monkeypatch.setattr(output, "console", lambda: Console(file=file, width=width))
        output.print_table("Outputs", ["name", "unit", "amount"], [[name, "kg", 1234.5678], ["CO₂", "", "?"]])
        return file.getvalue()

    quickly = printed()
    monkeypatch.setattr(output, "_aligned", lambda *_: None)
    assert quickly == printed()
