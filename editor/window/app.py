"""The editor: puts the window together, runs its frames, and serves the panels as their `App`."""

import queue
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import dearpygui.dearpygui as dpg

from editor.document.document import Document, Level
from editor.document.names import legible
from editor.document.workspace import Workspace
from editor.features import registry
from editor.gestures.canvas_view import CanvasView
from editor.panels import help
from editor.toolkit import style, themes
from editor.toolkit.fonts import FONTS
from editor.toolkit.layout_helpers import ChangeDetector, caption
from editor.toolkit.native import system_events
from editor.toolkit.native.desktop import DESKTOP
from editor.toolkit.native.input_queue import INPUTS
from editor.toolkit.native.keys import Keys, native_field
from editor.toolkit.services import Button, Dialog, View
from editor.toolkit.widgets.keyboard import KEYBOARD
from editor.window import commands, full_collections, loop
from editor.window.dialogs import MESSAGE_WIDTH, Dialogs, OpenDialog
from editor.window.file_commands import UNSAVED_CHANGES, FileCommands
from editor.window.file_dialogs import FileDialogs
from editor.window.guard import Guard
from editor.window.jobs import Jobs
from editor.window.key_routing import KeyRouter
from editor.window.layout import WindowLayout
from editor.window.menus import Menus
from editor.window.tabs import Tabs

_RUN_WAIT = 0.025  # seconds that a frame waits for a run, so that quick ones never show as outdated
_LONG_MESSAGE = 900  # characters, beyond which a message scrolls


class Editor:
    """The parts of the window get what they need from here when they are made, and never import this class.

    `App` in `toolkit/services.py` explains the methods that panels and features may call.
    """

    def __init__(self) -> None:
        self._screen_scale = loop.open_window(self.quit)
        self._running = True
        self._pace = loop.Pace()
        self._frame_updates: list[Callable[[], None]] = []
        self._dropped_files: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._style_changed = ChangeDetector()
        self._results_changed = ChangeDetector()

        self.workspace = Workspace()
        self.settings = self.workspace.settings
        self.tabs = Tabs(self.workspace, self.notify)
        self.guard = Guard(self)
        self.keys = Keys()
        self.jobs = Jobs(self.guard, self.wake)
        self.dialogs = Dialogs(self.guard)
        self.menus = Menus(self.tabs)
        self.files = FileCommands(self, self.workspace)
        self.feature_dialogs = registry.DialogsOfFeatures(self)
        file_dialogs = FileDialogs(self, self.settings)

        # The services of `App` that one of the parts gives.
        self.new = self.tabs.new
        self.open = self.tabs.open
        self.show_form = self.tabs.show_form
        self.add_command = self.menus.add
        self.perform = self.menus.perform
        self.job = self.jobs.start
        self.show_job = self.jobs.show
        self.ask_open = file_dialogs.ask_open
        self.ask_save = file_dialogs.ask_save

        layout = WindowLayout(self, self.tabs, self.menus, self.keys, self.jobs, self.guard, self.close)
        self.layout = layout
        self._key_router = KeyRouter(
            self.keys, layout.prompts, self.dialogs, layout.canvas, layout.toolbox, self.menus, self.tabs
        )
        self._add_own_commands()
        help.register(self)
        registry.register(self)

    def _add_own_commands(self) -> None:
        tabs = self.tabs
        layout = self.layout
        run = commands.RequestedRun(tabs, layout.status, layout.show_errors)
        self.every_frame(run.answer_when_done)
        for command in (
            *commands.file_menu(tabs, self.files, self.close, self.quit),
            *commands.edit_menu(tabs, layout.prompts, layout.surface, layout.status),
            *commands.arrange_menu(tabs, self.settings),
            *commands.view_menu(tabs, self.settings, layout.areas),
            *commands.run_menu(tabs, run, self.jobs, self.files),
        ):
            self.add_command(command)
        self.menus.changing_entries["File/Open recent"] = partial(commands.recent_files, tabs)

    # The services

    @property
    def document(self) -> Document:
        return self.tabs.document

    @property
    def canvas_view(self) -> CanvasView:
        return self.tabs.canvas_view

    @property
    def view(self) -> View:
        return self.tabs.view

    @property
    def recent(self) -> Sequence[Path]:
        return self.tabs.recent

    def close(self, document: Document) -> None:
        self.tabs.finish_typing()
        self.files.close(document)

    def quit(self) -> None:
        self.tabs.finish_typing()
        if not self.dialogs.is_open(UNSAVED_CHANGES):
            self.files.quit(then=self._stop)

    def _stop(self) -> None:
        self._running = False

    def dialog(
        self,
        title: str,
        buttons: Sequence[Button] = (Button("Close"),),
        *,
        identifier: str = "",
        width: int = 520,
        height: int = 0,
        update: Callable[[], None] | None = None,
        modal: bool = True,
    ) -> Dialog:
        dialog = OpenDialog(
            legible(title),
            buttons,
            identifier=identifier,
            width=width,
            height=height,
            update=update,
            modal=modal,
        )
        self.dialogs.stack.append(dialog)
        self.wake()
        return dialog

    def message(
        self, title: str, text: str, buttons: Sequence[Button] = (Button("OK"),), *, identifier: str = ""
    ) -> None:
        height = 420 if len(text) > _LONG_MESSAGE else 0
        dialog = self.dialog(title, buttons, identifier=identifier, width=MESSAGE_WIDTH, height=height)
        dpg.add_text(legible(text), parent=dialog.body, wrap=style.px(MESSAGE_WIDTH - 30))

    def show_fault(self, summary: str, details: str) -> None:
        dpg.empty_container_stack()
        print(legible(details), file=sys.stderr)
        self.document.note(summary, "error")

        def copy() -> bool:
            dpg.set_clipboard_text(legible(details))
            return False  # the dialog stays open

        buttons = [Button("Copy details", copy), Button("OK", primary=True)]
        body = self.dialog("Something went wrong", buttons).body
        text = "This is a fault in Matterflow, not in your diagram. The diagram is whole, and you can go on."
        dpg.add_text(text, parent=body, wrap=style.px(490))
        caption(legible(summary[:400]), parent=body, wrap=style.px(490))

    def notify(self, text: str, level: Level = "info") -> None:
        self.document.note(text, level)
        self.layout.status.notify(legible(text), level)
        self.wake()

    def every_frame(self, update: Callable[[], None]) -> None:
        self._frame_updates.append(update)

    def wake(self) -> None:
        self._pace.wake()

    # The loop

    def run(self, file: str | None = None) -> None:
        self.start(file)
        try:
            while self._running and dpg.is_dearpygui_running():
                self.frame()
                if self._pace.has_paused():
                    self.guard.call(self._load_missing_letters, each_frame=True)
                is_busy = self.document.busy or bool(self.jobs.running)
                if not is_busy and self._pace.is_left_alone():
                    full_collections.catch_up()
                self._pace.rest(busy=is_busy)
        finally:
            self.jobs.cancel()
            self.settings.store()
            # Unless the user has quit, and so decided about unsaved work, it stays to be recovered.
            self.workspace.recovery.close(self.workspace.documents if self._running else ())
            dpg.destroy_context()
            FONTS.remove_temporary_files()

    def start(self, file: str | None) -> None:
        sys.setswitchinterval(0.001)  # a frame waits this long for a background run at each call into C
        full_collections.put_off()
        self._pace.listen()
        INPUTS.listening = system_events.divert(INPUTS.put)
        DESKTOP.on_files_dropped(self._dropped_files.put)
        self._follow_style()
        self.guard.call(self._recover)
        if file is not None:
            self.guard.call(partial(self.open, file))

    def _recover(self) -> None:
        recovered = self.workspace.recover()
        if recovered:
            names = "\n".join(f"•  {document.title}" for document in recovered)
            text = f"Matterflow did not close normally last time. This unsaved work is open again:\n\n{names}"
            self.message("Your work is back", text)

    def frame(self) -> None:
        """Draws the window, answers the input that came with that, and prepares the next picture."""
        DESKTOP.poll()
        INPUTS.feed(self._takes_text)
        dpg.render_dearpygui_frame()
        FONTS.tidy()
        if INPUTS.waiting:
            self.wake()
        self._answer_input()
        self.jobs.update()
        steps = (self._follow_style, self._follow_runs, self._fit_canvas, self.menus.update)
        for step in (*steps, *self._frame_updates):
            self.guard.call(step, each_frame=True)
        self.layout.update()
        self.dialogs.update()
        self.guard.call(self._keep_for_recovery, each_frame=True)

    def _answer_input(self) -> None:
        self.guard.call(KEYBOARD.poll)
        self.keys.read(KEYBOARD.busy)
        for callback in loop.callbacks():
            self.guard.call(callback)
        while not self._dropped_files.empty():
            self.guard.call(partial(self.open, self._dropped_files.get()))
        self.guard.call(self._key_router.route)
        self.guard.call(partial(self._read_mouse, self._pace.take_wheel()))

    def _takes_text(self) -> bool:
        if KEYBOARD.listener:
            return not KEYBOARD.deaf
        return native_field("active")

    def _read_mouse(self, wheel: float) -> None:
        if self.view == "diagram":
            self._fit_canvas()
            self.layout.canvas.read_mouse(wheel)
        self.layout.prompts.update(wheel)

    def _follow_style(self) -> None:
        """Builds the window again when the theme or the scale has changed."""
        scale = self.settings.scale or self._screen_scale
        if self._style_changed(self.settings.dark, scale):
            for dialog in self.dialogs.stack:
                dialog.close()
            themes.install(self.settings.dark, scale)
            self.layout.build()

    def _load_missing_letters(self) -> None:
        if FONTS.borrow_missing():
            self.wake()

    def _fit_canvas(self) -> None:
        self.layout.arrange()
        self.canvas_view.adapt(self.layout.surface.size, style.scale)
        self.canvas_view.snap = self.settings.snap

    def _follow_runs(self) -> None:
        document = self.document
        document.poll(_RUN_WAIT)
        results = (id(document.run), id(document.problems), id(document.outcomes))
        if self._results_changed(document, document.edition, results):
            self.wake()
        fault = document.fault
        if fault is not None:
            document.fault = None
            raise fault

    def _keep_for_recovery(self) -> None:
        self.workspace.recovery.keep(self.workspace.documents)
