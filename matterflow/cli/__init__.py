"""The `matterflow` command. Exit status: 0 fine, 1 a fault in the diagram or its data, 2 wrong usage."""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Annotated

import typer

import matterflow
from engine.garbage_collection import collector_paused

# Each command's module, in the order of the help. It holds a function of the command's name, or for a
# group of commands a Typer called `app`. Only the module of the command that is called is imported.
COMMANDS = {
    "check": "check",
    "run": "run",
    "trace": "trace",
    "test": "test",
    "validate": "validate",
    "build": "build",
    "gather": "gather",
    "draw": "draw",
    "gallery": "gallery",
    "info": "info",
    "diff": "diff",
    "sensitivity": "sensitivity",
    "sweep": "sweep",
    "compare": "compare",
    "reconcile": "reconcile",
    "optimise": "optimise",
    "material": "material",
    "blend": "material",
    "table": "table",
    "library": "library",
    "background": "background",
}
_NEW_OBJECTS = 200_000  # between collections; a command that is short makes fewer in all


def build_app(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """The program with these commands, and `edit`."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_about)
    for name in names:
        module = importlib.import_module(f"matterflow.cli.{COMMANDS[name]}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command()(getattr(module, name))
    app.command()(edit)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` is the program with all its commands."""
    if name == "app":
        return build_app()
    raise AttributeError(f"module 'matterflow.cli' has no attribute '{name}'")


def edit(file: Annotated[str | None, typer.Argument(metavar="[FILE]")] = None) -> None:
    """Open the editor. The word 'edit' may be left out."""
    from editor.launch import launch

    raise typer.Exit(launch(file))


def _version(wanted: bool) -> None:
    if wanted:
        print(f"matterflow {matterflow.__version__}")
        raise typer.Exit


def _about(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Process flow diagrams. With no command, opens the editor.

    FILE is a diagram (.flow.toml), a built template (.flowpack) or a library name.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that cannot show a name must not end the run
            if not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
                stream.reconfigure(encoding="utf-8", errors="replace")  # Windows' code pages lack even CO₂
    is_lone_file = len(words) == 1 and words[0] not in (*COMMANDS, "edit") and not words[0].startswith("-")
    if not words or is_lone_file:
        words.insert(0, "edit")
    owns_process = arguments is None
    if owns_process:
        # A diagram's matrices are too small to gain from threads, which take time to start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        atexit.register(gc.freeze)  # Python would look through all objects once more as it ends
        if words[0] != "edit":
            gc.set_threshold(_NEW_OBJECTS)
    with collector_paused():
        command = typer.main.get_group(build_app(_commands_needed(words[0])))
        if owns_process:
            gc.freeze()  # the modules live to the end, so no collection need look at them
    command.main(words, "matterflow")


def _commands_needed(first_word: str) -> list[str]:
    if first_word in COMMANDS:
        return [first_word]
    if first_word == "edit":
        return []
    return list(COMMANDS)  # for the help, or to suggest one
