"""The line of keys and clicks, against a window whose field gets the focus late."""

from functools import partial

from editor.toolkit.native.input_queue import Event, Inputs


class SlowWindow:
    """A click opens a field, which takes text five frames later. Text that comes sooner is lost."""

    def __init__(self):
        self.inputs, self.frame, self.opened = Inputs(), 0, None
        self.got, self.doubles = [], 0

    def takes_text(self):
        return self.opened is not None and self.frame >= self.opened + 5

    def put(self, kind, name, down=True, **more):
        self.inputs.put(Event(kind, partial(self.receive, kind, name, down), hash(name), down, **more))

    def receive(self, kind, name, down):
        if kind == "button" and not down:
            self.opened = self.frame
        if kind == "key" or (kind == "text" and self.takes_text()):
            self.got.append((name if down else f"{name} up", self.frame))

    def click(self, time=0.0, at=(0, 0)):
        self.put("move", "pointer", at=at)
        self.put("button", "left", time=time)
        self.put("button", "left", False)

    def type(self, text):
        for letter in text:
            self.put("letter", letter)
            self.put("text", letter)
            self.put("letter", letter, False)

    def run(self):
        while self.inputs.waiting:
            self.frame += 1
            self.inputs.feed(self.takes_text)
            self.doubles += self.inputs.doubled
        return [name for name, _ in self.got]


def test_text_typed_before_its_field_is_ready_arrives_whole_and_in_order():
    window = SlowWindow()
    window.click()
    window.type("30")
    window.put("key", "Tab")
    window.put("key", "Tab", False)
    window.type("%")
    assert window.run() == ["3", "0", "Tab", "Tab up", "%"]


def test_a_key_is_not_held_down_while_later_ones_wait():
    window = SlowWindow()
    window.put("key", "Tab")
    window.type("a")
    window.put("key", "Tab", False)
    window.run()
    assert window.got == [("Tab", 1), ("Tab up", 2)]


def test_double_clicks_are_told_by_when_and_where_they_came_and_not_by_frames():
    def doubles(*clicks):
        window = SlowWindow()
        for click in clicks:
            window.click(*click)
        window.run()
        return window.doubles

    assert doubles((0, (0, 0)), (0.2, (2, 1))) == 1
    assert doubles((0, (0, 0)), (0.1, (0, 0)), (0.2, (0, 0))) == 1
    assert doubles((0, (0, 0)), (0.6, (0, 0))) == 0
    assert doubles((0, (0, 0)), (0.2, (30, 0))) == 0


def test_a_double_click_survives_one_slow_frame_between_its_clicks():
    def doubles(frames):
        window = SlowWindow()
        window.click(0)
        for _ in range(frames):
            window.inputs.feed(window.takes_text)
        window.click(0.7)
        window.run()
        return window.doubles

    assert doubles(frames=1) == 1
    assert doubles(frames=4) == 0


def test_a_key_that_repeats_outside_a_field_does_not_hold_up_the_pointer():
    window = SlowWindow()
    window.put("letter", " ")
    for _ in range(30):
        window.put("text", " ")
        window.put("move", "pointer")
    window.run()
    assert window.frame < 30 + 10
