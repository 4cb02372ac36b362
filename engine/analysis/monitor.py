"""How a long analysis reports its progress and learns that it should stop."""

from collections.abc import Callable

from engine.frozen import frozen
from engine.problems import Cancelled


@frozen
class Monitor:
    progress: Callable[[int, int], object] | None = None  # done, total
    cancelled: Callable[[], bool] | None = None

    def check(self) -> None:
        if self.cancelled is not None and self.cancelled():
            raise Cancelled

    def report(self, done: int, total: int) -> None:
        if self.progress is not None:
            self.progress(done, total)
        self.check()


UNWATCHED = Monitor()
