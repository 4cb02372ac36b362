"""The window's life and pace: frames come quickly while something happens, and hardly at all otherwise."""

import inspect
import time
from collections.abc import Callable, Iterator
from functools import partial

import dearpygui.dearpygui as dpg

from editor.toolkit.native.desktop import DESKTOP
from editor.toolkit.native.win32 import WINDOW_CLASS

# All in seconds.
_FRAME_TIME = 1 / 60
_FULL_RATE_FOR = 0.25  # after the last input
_SLOW_RATE_FOR = 1.3  # after the last input; this outlasts a tooltip's delay
_SLOW_WAIT = 0.1
_IDLE_WAIT = 2.0
_POLLING_WAIT = 0.08  # on a desktop where no event can end the wait
_LONGEST_WITHOUT_PAUSE = 2.0
_LEFT_ALONE_AFTER = 5.0

_FRAMES_AFTER_WAKING = 4


def open_window(on_close: Callable[[], None]) -> float:
    """Returns the scale that the desktop asks for."""
    dpg.create_context()
    dpg.configure_app(manual_callback_management=True)
    screen_width, screen_height, scale = DESKTOP.screen() or (1366, 768, 1.0)
    width = min(screen_width, round(1920 * scale))
    height = min(screen_height, round(1200 * scale))
    dpg.create_viewport(
        title=WINDOW_CLASS,
        width=width,
        height=height,
        x_pos=(screen_width - width) // 2,
        y_pos=(screen_height - height) // 2,
        min_width=800,
        min_height=520,
        disable_close=True,
    )
    dpg.set_exit_callback(on_close)
    dpg.setup_dearpygui()
    dpg.show_viewport()
    if height == screen_height:  # or its frame would hang over the edge of the screen
        dpg.maximize_viewport()
    return max(1.0, round(scale * 4) / 4)


def callbacks() -> Iterator[Callable[[], object]]:
    """What the last frame's widgets ask for. Each gets as many arguments as it requires."""
    for callback, *arguments in dpg.get_callback_queue() or ():
        if callback is not None:
            parameters = inspect.signature(callback).parameters.values()
            required = sum(map(_is_required, parameters))
            yield partial(callback, *arguments[:required])


def _is_required(parameter: inspect.Parameter) -> bool:
    is_positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    return is_positional and parameter.default is parameter.empty


class Pace:
    """Decides how long to wait between frames, and gathers the turns of the wheel."""

    def __init__(self) -> None:
        self._woken_at = time.monotonic()
        self._frame_began = self._woken_at
        self._frames_due = 0  # however slow they are
        self._asleep = False
        self._wheel = 0.0
        self._paused_after = 0.0  # the waking whose pause has been reported

    def listen(self) -> None:
        with dpg.handler_registry():
            dpg.add_mouse_wheel_handler(callback=self._add_wheel)
            for add in (dpg.add_mouse_move_handler, dpg.add_mouse_down_handler, dpg.add_key_down_handler):
                add(callback=self.wake)

    def _add_wheel(self, _handler: int, notches: float) -> None:
        self._wheel += notches
        self.wake()

    def take_wheel(self) -> float:
        notches = self._wheel
        self._wheel = 0.0
        return notches

    def wake(self) -> None:
        """Any thread may call this."""
        self._woken_at = time.monotonic()
        self._frames_due = _FRAMES_AFTER_WAKING
        if self._asleep:
            DESKTOP.interrupt_wait()

    def has_paused(self) -> bool:
        """True once each time that the window comes to rest, and now and then if it never does."""
        woken_at = self._woken_at
        if woken_at == self._paused_after:
            return False
        is_resting = time.monotonic() - woken_at > _FULL_RATE_FOR
        is_dragging = any(map(dpg.is_mouse_button_down, range(3)))
        if is_resting or (woken_at - self._paused_after > _LONGEST_WITHOUT_PAUSE and not is_dragging):
            self._paused_after = woken_at
            return True
        return False

    def is_left_alone(self) -> bool:
        """Whether nothing has happened for so long that a stall would hardly be noticed."""
        return time.monotonic() - self._woken_at > _LEFT_ALONE_AFTER

    def rest(self, busy: bool) -> None:
        """Waits until the next frame is due. `busy` says that background work is under way."""
        now = time.monotonic()
        self._frames_due -= 1
        self._asleep = True  # before the test below, so that no waking from another thread is missed
        if self._frames_due > 0 or now - self._woken_at < _FULL_RATE_FOR:
            self._asleep = False
            time.sleep(max(0.001, self._frame_began + _FRAME_TIME - now))
        else:
            is_idle = not busy and now - self._woken_at >= _SLOW_RATE_FOR
            got_input = DESKTOP.wait_for_input(_IDLE_WAIT if is_idle else _SLOW_WAIT)
            self._asleep = False
            if got_input is None:
                time.sleep(_POLLING_WAIT)
            elif got_input:
                self.wake()
        self._frame_began = time.monotonic()
