"""Drives the real window, in a process and on a display of its own, with real mouse and key events."""

import base64
import json
import os
import select
import subprocess
import sys
import time
from pathlib import Path

import cloudpickle
from PIL import ImageGrab

from tests.screen import queries

TIMEOUT = 60  # only a failing test waits this long, however loaded the machine is
_BUTTONS = {"left": 1, "middle": 2, "right": 3}


class Display:
    def __init__(self, size=(1366, 768), *options):
        screen = f"{size[0]}x{size[1]}x24"
        command = [
            "Xvfb",
            "-displayfd",
            "1",
            "-screen",
            "0",
            screen,
            "-nolisten",
            "tcp",
            "-noreset",
            *options,
        ]
        self._server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self.name = f":{int(self._server.stdout.readline())}"

    def close(self):
        self._server.terminate()
        self._server.communicate()


class Window:
    """A target is a point on screen, a widget's tag or a widget's label."""

    def __init__(self, display, folder, file=None, **settings):
        self.display, self.folder, home = display, Path(folder), Path(folder) / "home"
        home.mkdir(exist_ok=True)
        if not (home / "settings.json").exists():
            (home / "settings.json").write_text(json.dumps({"native_dialogs": False, **settings}))
        self.environment = {
            **os.environ,
            "DISPLAY": display.name,
            "HOME": str(home),
            "MATTERFLOW_HOME": str(home),
            "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]),
        }
        self.process = subprocess.Popen(
            [*self.command(), *([file] if file else [])],
            cwd=folder,
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.frames(3)

    def command(self):
        return [sys.executable, "-P", Path(__file__).with_name("probe.py")]

    # Asking

    def ask(self, function, *arguments, frames=1, calm=False):
        """Calls `function(app, *arguments)` in the editor's process. The answer comes as JSON."""
        call = base64.b64encode(cloudpickle.dumps((function, arguments))).decode()
        question = {"call": call, "frames": frames, "calm": calm}
        print(json.dumps(question), file=self.process.stdin, flush=True)
        assert select.select([self.process.stdout], [], [], TIMEOUT)[0], (
            "The window is frozen, or its run never ends."
        )
        line = self.process.stdout.readline()
        assert line, f"The editor ended with status {self.process.wait()}."
        reply = json.loads(line)
        assert "fault" not in reply, reply["fault"]
        return reply["value"]

    def do(self, function, *arguments):
        self.ask(function, *arguments)
        self.frames(1)

    def frames(self, count=2):
        """Until the window has answered all that was sent to it."""
        self.ask(queries.nothing, frames=count, calm=True)

    def wait(self, function, *arguments):
        """Until the function's answer is true, and gives it."""
        deadline = time.monotonic() + TIMEOUT
        while not (value := self.ask(function, *arguments)):
            assert time.monotonic() < deadline, f"Never true. On screen: {self.ask(queries.screen_texts)}"
            time.sleep(0.03)
        return value

    def settle(self):
        self.wait(queries.is_settled)

    def locate(self, target):
        """Waits until the widget shows and stands still."""
        if not isinstance(target, str | int):
            return target
        return self._when_still(queries.centre, target)

    def _when_still(self, function, *arguments):
        """The function's answer, once two frames in a row agree on it."""
        before, deadline = None, time.monotonic() + TIMEOUT
        while (point := self.wait(function, *arguments)) != before:
            assert time.monotonic() < deadline, f"Never still: {arguments}"
            before = point
        return point

    def node(self, *address):
        return self._when_still(queries.middle_of, _location(address))

    def port(self, name, side="out", port=None):
        return self._when_still(queries.port_of, _location([name]), side, port)

    def flow(self, index):
        return self._when_still(queries.middle_of, ("flows", index))

    def canvas(self, across, down):
        """A point of the canvas, in shares of its width and height."""
        left, top, width, height = self.ask(queries.canvas_box)
        return left + across * width, top + down * height

    def screenshot(self, path):
        self.frames(3)
        ImageGrab.grab(xdisplay=self.display.name).save(path)

    # Acting

    def send(self, *words, frames=2):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)
        if frames:
            self.frames(frames)

    def move(self, target):
        self.send("mousemove", *map(round, self.locate(target)))

    def click(self, target, button="left", holding=None):
        self._aim(target)
        click = "click", "--delay", 0, _BUTTONS[button]
        self.send(*(("keydown", holding, *click, "keyup", holding) if holding else click))

    def double_click(self, target):
        self._aim(target)
        self.send("click", "--repeat", 2, "--delay", 0, 1)

    def _aim(self, target):
        """Two clicks in a row on one spot must not make a double click, however quick the machine is."""
        point = self.locate(target)
        self.move(point)
        self.ask(queries.forget_last_click)
        # Work in the background may have ended meanwhile, and moved the widget.
        if isinstance(target, str | int) and self.ask(queries.centre, target) != point:
            self._aim(target)

    def drag(self, start, end, button="left", release=True):
        (left, top), (right, bottom) = self.locate(start), self.locate(end)
        self._aim((left, top))
        self.send("mousedown", _BUTTONS[button])
        self.move(((left + right) / 2, (top + bottom) / 2))
        self.move((right, bottom))
        if release:
            self.send("mouseup", _BUTTONS[button])

    def scroll(self, target, notches):
        self.move(target)
        self.send("click", "--repeat", abs(notches), "--delay", 1, 4 if notches > 0 else 5)

    def key(self, chord):
        """Such as "Return" or "ctrl+shift+s", in xdotool's names."""
        self.send("key", "--delay", 0, chord)

    def type(self, text):
        """With no wait for the field. Any faster, and GLFW would take a second press for an echo."""
        self.send("type", "--delay", 4, "--", text)

    def fill(self, field, text):
        """Replaces what the field holds, and confirms it."""
        self.click(field)
        self.key("ctrl+a")
        self.type(text)
        self.key("Return")

    def menu(self, title, label):
        self.click(self.ask(queries.menu_title, title))
        self.click(self.ask(queries.menu_entry, title, label))

    def choose_file(self, path):
        """Answers the file dialog."""
        self.wait(queries.is_asking_for_a_file)
        self.type(str(path))
        self.key("Return")

    def kill(self):
        self.process.kill()
        self.process.communicate()


def _location(address):
    return tuple(key for name in address for key in ("nodes", name))
