"""Keeps the full passes of Python's cycle collector for when the window is left alone.

A full pass stops every thread while it walks all the plans that are kept for reuse. For a whole study that
takes about half a second, and left to itself the collector would make one every few edits.
"""

import gc

# Both count the collections of the middle generation since the last full one.
_WORTH_A_PASS = 10  # Python's own threshold
_OVERDUE = 300  # so that memory is freed even if the window never rests


def put_off() -> None:
    young, middle, _ = gc.get_threshold()
    gc.set_threshold(young, middle, _OVERDUE)


def catch_up() -> None:
    _, _, since_last_pass = gc.get_count()
    if since_last_pass > _WORTH_A_PASS:
        gc.collect()
