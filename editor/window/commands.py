"""The editor's own menu commands, with a function for each menu. Features add theirs in the registry."""

from collections.abc import Callable
from functools import partial

import dearpygui.dearpygui as dpg

from editor import edits
from editor.document.document import Document
from editor.document.names import legible
from editor.document.settings import SCALES, Settings
from editor.document.template_view import whole_address
from editor.gestures import actions
from editor.gestures.canvas_view import CanvasView
from editor.toolkit.native.clipboard import clipboard_text
from editor.toolkit.services import Command
from editor.window.areas import Areas
from editor.window.canvas_surface import CanvasSurface
from editor.window.file_commands import FileCommands
from editor.window.jobs import Jobs
from editor.window.prompts import Prompts
from editor.window.status_bar import StatusBar
from editor.window.tabs import Tabs
from engine.problems import listing

_EDGES = {
    "left": "Left edges",
    "centre": "Centres",
    "right": "Right edges",
    "top": "Top edges",
    "middle": "Middles",
    "bottom": "Bottom edges",
}

_anywhere = partial(Command, needs_document=False)  # for commands that work on the start page too


def _on_canvas(
    tabs: Tabs,
    menu: str,
    identifier: str,
    label: str,
    action: Callable[[CanvasView], object],
    shortcut: str = "",
    *,
    needs: Callable[[CanvasView], object] | None = None,
    other_shortcuts: tuple[str, ...] = (),
    checked: Callable[[], bool] | None = None,
    separated: bool = False,
) -> Command:
    """A command that is enabled while the canvas shows and has what the command `needs`."""

    def enabled() -> bool:
        return tabs.view == "diagram" and (needs is None or bool(needs(tabs.canvas_view)))

    return Command(
        identifier,
        menu,
        label,
        lambda: action(tabs.canvas_view),
        shortcut,
        other_shortcuts=other_shortcuts,
        enabled=enabled,
        checked=checked,
        separated=separated,
    )


def _cards_selected(at_least: int) -> Callable[[CanvasView], bool]:
    return lambda view: len(actions.cards(view)) >= at_least


def _switch(settings: Settings, menu: str, setting: str, label: str, separated: bool = False) -> Command:
    """A command that turns one of the settings on and off."""

    def is_on() -> bool:
        return bool(getattr(settings, setting))

    def toggle() -> None:
        setattr(settings, setting, not is_on())

    return _anywhere(f"settings.{setting}", menu, label, toggle, checked=is_on, separated=separated)


def file_menu(
    tabs: Tabs, files: FileCommands, close_tab: Callable[[Document], None], quit_editor: Callable[[], None]
) -> list[Command]:
    def clear_recent() -> None:
        tabs.workspace.settings.recent.clear()

    return [
        _anywhere("file.new", "File", "New", tabs.new, "Ctrl+N"),
        _anywhere("file.open", "File", "Open…", files.open, "Ctrl+O"),
        _anywhere("file.clear_recent", "File/Open recent", "Clear the list", clear_recent, separated=True),
        Command("file.save", "File", "Save", lambda: files.save(tabs.document), "Ctrl+S", separated=True),
        Command("file.save_as", "File", "Save as…", lambda: files.save_as(tabs.document), "Ctrl+Shift+S"),
        Command("file.gather", "File", "Gather for a colleague…", lambda: files.gather(tabs.document)),
        Command("export.svg", "File/Export", "Diagram as SVG…", partial(files.export_picture, ".svg")),
        Command("export.png", "File/Export", "Diagram as PNG…", partial(files.export_picture, ".png")),
        Command(
            "export.sankey_svg",
            "File/Export",
            "Sankey diagram as SVG…",
            partial(files.export_picture, ".svg", is_sankey=True),
        ),
        Command(
            "export.sankey_png",
            "File/Export",
            "Sankey diagram as PNG…",
            partial(files.export_picture, ".png", is_sankey=True),
        ),
        Command(
            "file.close", "File", "Close tab", lambda: close_tab(tabs.document), "Ctrl+W", separated=True
        ),
        _anywhere("file.quit", "File", "Quit", quit_editor, "Ctrl+Q"),
    ]


def recent_files(tabs: Tabs) -> list[Command]:
    return [
        _anywhere("file.open_recent", "File/Open recent", legible(file), partial(tabs.open, file))
        for file in tabs.recent
    ]


def edit_menu(tabs: Tabs, prompts: Prompts, surface: CanvasSurface, status: StatusBar) -> list[Command]:
    def undo() -> None:
        status.notify(f"Undone: {tabs.document.history.past[-1].label}")
        tabs.document.undo()

    def redo() -> None:
        status.notify(f"Redone: {tabs.document.history.future[-1].label}")
        tabs.document.redo()

    def say_what_is_left(view: CanvasView) -> None:
        document = view.document
        if left := edits.measurements_left(document.diagram, document.selection):
            titles = listing((each.title for each in left), 3)
            text = f"Measurements are not copied. These stay behind: {titles}."
            document.note(text, "warning")
            status.notify(legible(text), "warning")

    def copy(view: CanvasView) -> None:
        dpg.set_clipboard_text(actions.copy(view))
        say_what_is_left(view)

    def duplicate(view: CanvasView) -> None:
        say_what_is_left(view)
        actions.duplicate(view)

    def cut(view: CanvasView) -> None:
        copy(view)
        actions.delete(view, "Cut")

    def paste(view: CanvasView) -> None:
        actions.paste(view, clipboard_text(), surface.pointed_at)

    def can_rename(view: CanvasView) -> bool:
        selection = view.document.selection
        return len(selection) == 1 and edits.kind_of(selection[0]) not in ("flow", "link", "test")

    edit = partial(_on_canvas, tabs, "Edit")
    a_card = _cards_selected(at_least=1)
    return [
        Command(
            "edit.undo", "Edit", "Undo", undo, "Ctrl+Z", enabled=lambda: bool(tabs.document.history.past)
        ),
        Command(
            "edit.redo",
            "Edit",
            "Redo",
            redo,
            "Ctrl+Y",
            other_shortcuts=("Ctrl+Shift+Z",),
            enabled=lambda: bool(tabs.document.history.future),
        ),
        edit("edit.cut", "Cut", cut, "Ctrl+X", needs=a_card, separated=True),
        edit("edit.copy", "Copy", copy, "Ctrl+C", needs=a_card),
        edit("edit.paste", "Paste", paste, "Ctrl+V"),
        edit("edit.duplicate", "Duplicate", duplicate, "Ctrl+D", needs=a_card),
        edit(
            "edit.delete",
            "Delete",
            actions.delete,
            "Delete",
            other_shortcuts=("Backspace",),
            needs=lambda view: view.document.selection,
        ),
        edit("edit.bypass", "Delete and reconnect", actions.bypass, "Ctrl+Delete", needs=actions.nodes),
        edit(
            "edit.add_operator",
            "Add operator…",
            lambda _: prompts.search_operator(),
            "Tab",
            other_shortcuts=("Shift+A",),
            separated=True,
        ),
        edit("edit.rename", "Rename…", lambda _: prompts.rename(), "F2", needs=can_rename),
        edit("edit.residue", "Switch material and residue", actions.toggle_residue, "R", needs=actions.flows),
        edit("edit.select_all", "Select all", actions.select_all, "Ctrl+A", separated=True),
        edit("edit.find", "Find…", lambda _: prompts.find(), "Ctrl+F"),
    ]


def arrange_menu(tabs: Tabs, settings: Settings) -> list[Command]:
    def in_composite(view: CanvasView) -> bool:
        return bool(whole_address(view.document))

    arrange = partial(_on_canvas, tabs, "Arrange")
    align = partial(_on_canvas, tabs, "Arrange/Align", needs=_cards_selected(at_least=2))
    distribute = partial(_on_canvas, tabs, "Arrange/Align", needs=_cards_selected(at_least=3))
    even_across = partial(actions.distribute, direction="across")
    even_down = partial(actions.distribute, direction="down")
    alignments = [
        align(f"arrange.align_{edge}", label, partial(actions.align, edge=edge))
        for edge, label in _EDGES.items()
    ]
    return [
        arrange("arrange.lay_out", "Lay out automatically", actions.arrange, "Ctrl+L"),
        *alignments,
        distribute("arrange.even_across", "Even gaps across", even_across, separated=True),
        distribute("arrange.even_down", "Even gaps down", even_down),
        _switch(settings, "Arrange", "snap", "Snap to the grid"),
        arrange(
            "arrange.group",
            "Group into a composite",
            actions.group,
            "Ctrl+G",
            needs=_cards_selected(at_least=1),
            separated=True,
        ),
        arrange("arrange.ungroup", "Ungroup", actions.ungroup, "Ctrl+Shift+G", needs=actions.composite),
        arrange("arrange.enter", "Look inside", actions.enter, "Enter", needs=actions.enterable),
        arrange("arrange.leave", "Go back out", actions.leave, "Alt+Up", needs=in_composite),
    ]


def view_menu(tabs: Tabs, settings: Settings, areas: Areas) -> list[Command]:
    def fit_selection(view: CanvasView) -> None:
        view.fit(view.selected)

    def actual_size(view: CanvasView) -> None:
        view.zoom_by(view.scale / view.camera.zoom)

    def toggle_canvas_only(_view: CanvasView) -> None:
        areas.canvas_only = not areas.canvas_only

    def in_form() -> bool:
        return tabs.view == "form"

    def toggle_form() -> None:
        tabs.show_form(not in_form())

    canvas = partial(_on_canvas, tabs, "View")
    return [
        canvas("view.fit", "Fit to view", CanvasView.fit, "Home"),
        canvas(
            "view.fit_selection", "Fit the selection", fit_selection, "F", needs=lambda view: view.selected
        ),
        canvas(
            "view.zoom_in",
            "Zoom in",
            lambda view: view.zoom_by(1.25),
            "Ctrl+=",
            other_shortcuts=("Ctrl+Add", "Ctrl+Shift+="),
        ),
        canvas(
            "view.zoom_out",
            "Zoom out",
            lambda view: view.zoom_by(0.8),
            "Ctrl+-",
            other_shortcuts=("Ctrl+Subtract",),
        ),
        canvas("view.actual_size", "Actual size", actual_size, "Ctrl+0"),
        _switch(settings, "View", "by_fraction", "Colour the flows by fraction"),
        _switch(settings, "View", "minimap", "Minimap"),
        canvas(
            "view.canvas_only", "Canvas only", toggle_canvas_only, "F11", checked=lambda: areas.canvas_only
        ),
        Command("view.form", "View", "Form view", toggle_form, "F4", checked=in_form, separated=True),
        _anywhere("view.start_page", "View", "Start page", partial(tabs.bring_to_front, None)),
        _anywhere(
            "view.next_tab",
            "View",
            "Next tab",
            partial(tabs.workspace.cycle, 1),
            "Ctrl+PageDown",
            other_shortcuts=("Ctrl+Tab",),
        ),
        _anywhere(
            "view.previous_tab",
            "View",
            "Previous tab",
            partial(tabs.workspace.cycle, -1),
            "Ctrl+PageUp",
            other_shortcuts=("Ctrl+Shift+Tab",),
        ),
        _switch(settings, "View", "dark", "Dark theme", separated=True),
        _scale(settings, 0.0),
        *(_scale(settings, scale) for scale in SCALES),
        _switch(settings, "View", "native_dialogs", "The system's file dialogs"),
    ]


def _scale(settings: Settings, scale: float) -> Command:
    """The command that sets the size of the whole window's content. A scale of 0 follows the screen."""

    def choose() -> None:
        settings.scale = scale

    percent = f"{scale * 100:.0f}"
    identifier = f"view.scale_{percent}" if scale else "view.scale_of_screen"
    label = f"{percent} %" if scale else "As the screen"
    return _anywhere(identifier, "View/Scale", label, choose, checked=lambda: settings.scale == scale)


class RequestedRun:
    """A run that the user asked for. It always answers, even if no number has changed."""

    def __init__(self, tabs: Tabs, status: StatusBar, show_errors: Callable[[], None]) -> None:
        self._tabs = tabs
        self._status = status
        self._show_errors = show_errors
        self._awaited: set[Document] = set()

    def start(self) -> None:
        document = self._tabs.document
        document.rerun(announce=True)
        self._awaited.add(document)

    def answer_when_done(self) -> None:
        """Called each frame."""
        document = self._tabs.document
        if document not in self._awaited or document.running or document.outdated or not document.run:
            return
        self._awaited.clear()
        if document.run.ok:
            self._status.notify("The run has finished. Click a node or a flow to see what it holds.")
        else:
            self._show_errors()


def run_menu(tabs: Tabs, run: RequestedRun, jobs: Jobs, files: FileCommands) -> list[Command]:
    def cancel() -> None:
        tabs.document.cancel()
        jobs.cancel()

    def is_working() -> bool:
        return tabs.document.running or bool(jobs.running)

    return [
        Command("run.run", "Run", "Run", run.start, "F5"),
        _anywhere("run.cancel", "Run", "Cancel", cancel, "Shift+F5", enabled=is_working),
        Command("run.build", "Run", "Build…", files.build, "Ctrl+B"),
    ]
