"""Keeps keys and clicks in line, and lets each through only when the window is ready for it.

A field takes the keys some frames after the click or the shortcut that opens it, and ImGui drops what is
typed meanwhile. That loses letters for a quick typist, or on a slow machine.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

_ANSWER_FRAMES = 2  # frames until what a click or a key did is on screen
_FOCUS_FRAMES = 8  # frames until a field that it opened has the keys
_DOUBLE_CLICK_SECONDS = 0.4
_DOUBLE_CLICK_PIXELS = 6
_TYPING = ("text", "letter")


@dataclass(frozen=True)
class Event:
    """A `letter` is a key that also types, and `text` is what it typed."""

    kind: Literal["move", "wheel", "button", "modifier", "key", "letter", "text"]
    deliver: Callable[[], object]
    code: int = 0
    down: bool = True
    at: tuple[float, float] = (0, 0)  # of a move
    time: float = field(default_factory=time.monotonic)
    frame: int = 0  # in which it arrived


class Inputs:
    def __init__(self) -> None:
        self.listening = False  # where the system's events cannot be had, ImGui gets them directly
        self.doubled = False  # this frame brings the second press of a double click
        self.quiet = _FOCUS_FRAMES  # frames since any event
        self._queue: deque[Event] = deque()
        self._frames_since_action = _FOCUS_FRAMES  # since an event that may have opened a field
        self._frame = 0
        self._pointer = (0.0, 0.0)
        self._click: Event | None = None
        self._held_keys: set[int] = set()

    @property
    def waiting(self) -> bool:
        return bool(self._queue)

    def put(self, event: Event) -> None:
        self._queue.append(replace(event, frame=self._frame))

    def feed(self, takes_text: Callable[[], bool]) -> None:
        """Delivers what belongs in the next frame."""
        self._frame += 1
        self.quiet += 1
        self._frames_since_action += 1
        self.doubled = False
        while self._frames_since_action > _FOCUS_FRAMES and self._next_is("text") and not takes_text():
            self._queue.popleft()  # Space, held down to pan, must not hold up the pointer
        if not self._queue or self._deliver_key_release():
            return
        first = self._queue[0]
        if first.kind == "move":
            while self._next_is("move"):
                self._pointer = self._deliver_next().at
        elif not first.down or first.kind == "modifier":
            self._deliver_next()
            if first.kind == "button":
                self._frames_since_action = 0
        elif self._frames_since_action < _ANSWER_FRAMES:
            return
        elif first.kind in ("wheel", "button"):
            self._follow_press(self._deliver_next())
        else:
            field_is_ready = takes_text()
            if field_is_ready and first.kind in _TYPING:
                self._deliver_text()
            elif field_is_ready or self._frames_since_action >= _FOCUS_FRAMES:
                self._deliver_key()

    def _next_is(self, *kinds: str) -> bool:
        return bool(self._queue) and self._queue[0].kind in kinds

    def _deliver_next(self) -> Event:
        event = self._queue.popleft()
        event.deliver()
        self.quiet = 0
        return event

    def _deliver_key_release(self) -> bool:
        """A key's release jumps the line, or ImGui would repeat the key while other events wait."""
        for event in self._queue:
            if event.kind in ("key", "letter") and not event.down and event.code in self._held_keys:
                self._held_keys.remove(event.code)
                self._queue.remove(event)
                self._queue.appendleft(event)
                self._deliver_next()
                return True
        return False

    def _follow_press(self, event: Event) -> None:
        while event.kind == "wheel" and self._next_is("wheel"):
            self._deliver_next()
        if event.kind == "button":
            # Timed as they came, since ImGui's own count by frames misses double clicks in a slow window.
            last = self._click
            self._click = replace(event, at=self._pointer)
            if last and last.code == event.code and _follows_quickly(last, event):
                self.doubled = math.dist(last.at, self._pointer) < _DOUBLE_CLICK_PIXELS
                if self.doubled:
                    self._click = None  # a third click starts afresh

    def _deliver_text(self) -> None:
        """A field needs only the text, which can come all at once."""
        self.quiet = 0
        while self._next_is(*_TYPING):
            event = self._queue.popleft()
            if event.kind == "text":
                event.deliver()

    def _deliver_key(self) -> None:
        if not self._next_is("text"):
            event = self._deliver_next()
            self._frames_since_action = 0
            self._held_keys.add(event.code)
            if event.kind == "key":
                return
        if self._next_is("text"):
            self._queue.popleft()  # a shortcut such as Shift+A must not type in the field that it opens


def _follows_quickly(first: Event, second: Event) -> bool:
    """An event gets its time when the window reads it, which a slow frame in between delays."""
    return second.time - first.time < _DOUBLE_CLICK_SECONDS or second.frame - first.frame == 1


INPUTS = Inputs()
