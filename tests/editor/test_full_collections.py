import gc
import sys
import weakref

import pytest

from editor.window import full_collections


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="Its collector may work in small increments.")
def test_old_garbage_waits_until_the_window_catches_up():
    thresholds = gc.get_threshold()
    old = Cycle()
    watched = weakref.ref(old)
    gc.collect()
    del old
    try:
        full_collections.put_off()
        full_collections.catch_up()
        assert watched() is not None
        for _ in range(20):
            gc.collect(1)
        assert watched() is not None
        full_collections.catch_up()
        assert watched() is None
    finally:
        gc.set_threshold(*thresholds)
