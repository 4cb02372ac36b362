"""The analyses of one document: what the user chose, and the answers, which follow each edit."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from editor.document import background
from editor.document.attachments import Attachment
from editor.document.background import Job
from editor.document.document import Document
from engine.analysis.monitor import Monitor
from engine.analysis.quantities import Quantity
from engine.analysis.sampling import Sampling
from engine.analysis.variables import Ends
from engine.problems import Cancelled, MatterflowError, Problem
from engine.process import Process
from engine.runtime.run import Setup

T = TypeVar("T")
Work = Callable[[Process, Setup, Monitor], T]

LIVE_SAMPLES = 1000
BRIEF = 0.5  # seconds. Outdated work this young may finish, or nothing would follow a slider's drag.


class AnalysisInputs(NamedTuple):
    """All that an answer depends on: the document's edition, and the settings of the analysis."""

    edition: int
    settings: Hashable


class LongRun(NamedTuple):
    """The edition and the view for which the user asked for the full number of samples."""

    edition: int
    view: str


class AnalysisJob(Job, Generic[T]):
    """One analysis of the diagram as it is at this moment. Making it starts it."""

    share: float

    def __init__(self, title: str, inputs: AnalysisInputs, work: Work[T], process: Process) -> None:
        super().__init__(title, share=0.0)
        self.inputs = inputs
        self.graph = process.diagram.graph
        self.in_status_bar = False
        monitor = Monitor(self.progress, self.cancelled)
        self.future: Future[T] = background.start(self, lambda _: work(process, Setup(), monitor))

    @property
    def long(self) -> bool:
        """Whether it has gone on for long enough to show its progress, and to be stopped by an edit."""
        return time.monotonic() - self.started > BRIEF


@dataclass(frozen=True)
class Answer(Generic[T]):
    """The latest that is known of one analysis.

    Attributes:
        value: What the last job that ended gave, if anything.
        problems: Why that job gave no value.
        outdated: True unless the value is about the present diagram and settings.
        task: The job that is under way, if any.
        cancelled: The user stopped the analysis. It starts again once something is changed.
    """

    value: T | None
    problems: tuple[Problem, ...]
    outdated: bool
    task: AnalysisJob[T] | None
    cancelled: bool


@dataclass
class AnalysisSettings:
    """What the user has chosen in the Analysis tab.

    Attributes:
        view: The name of the analysis that is shown.
        quantity: The number that is analysed, or None for the first one.
        table: Whether the table is shown in place of the chart.
        sampling: How a long run samples. Live runs share its seed and its method.
        workers: The number of processes in a long run.
        long_run: The long run that was asked for, if any.
        sobol_samples: The number of samples for the Sobol indices.
        sobol_edition: The edition for which the Sobol indices were asked for.
        factors: The values that the factorial design varies. Empty means the usual ones.
        swept: The value along the sweep's axis, and then the one that differs between its curves.
        sweep_ends: The ranges that the user typed for swept values.
    """

    view: str = "Monte Carlo"
    quantity: Quantity | None = None
    table: bool = False
    sampling: Sampling = field(default_factory=lambda: Sampling(100_000))
    workers: int = 1
    long_run: LongRun | None = None
    sobol_samples: int = 1024
    sobol_edition: int | None = None
    factors: dict[str, Ends | None] = field(default_factory=dict)
    swept: list[str] = field(default_factory=list)
    sweep_ends: dict[str, Ends] = field(default_factory=dict)


@dataclass(frozen=True)
class _Ended:
    """What a job left behind."""

    inputs: AnalysisInputs
    value: Any = None
    problems: tuple[Problem, ...] = ()


class Study:
    """Remembers the answer of each analysis, by its title, and works it out again when it is outdated.

    It belongs to the window's thread. Each analysis has at most one job under way.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.choices = AnalysisSettings()
        self.version = 0  # grows whenever a view may have something new to show
        self.running: dict[str, AnalysisJob[Any]] = {}
        self._ended: dict[str, _Ended] = {}
        self._cancelled: dict[str, AnalysisInputs] = {}

    def choose(self, **changes: Any) -> None:
        for name, value in changes.items():
            setattr(self.choices, name, value)
        self._cancelled.clear()
        self.version += 1

    def sampling(self, view: str) -> tuple[Sampling, int]:
        """How to sample, and with how many workers. A long run holds until the next edit."""
        chosen = self.choices.sampling
        if self.choices.long_run == LongRun(self.document.edition, view):
            return chosen, self.choices.workers
        return Sampling(LIVE_SAMPLES, chosen.seed, chosen.method), 1

    def ask(self, title: str, settings: Hashable, work: Work[T], start: bool = True) -> Answer[T]:
        """Never waits. Starts the work once the plain run has succeeded, unless it is known or under way."""
        document = self.document
        inputs = AnalysisInputs(document.edition, settings)
        ended = self._ended.get(title)
        outdated = ended is None or ended.inputs != inputs
        cancelled = self._cancelled.get(title) == inputs

        job = self.running.get(title)
        if job is not None and job.inputs != inputs and job.long:
            job.cancel()
            del self.running[title]

        has_run = not document.outdated and document.run is not None and document.run.ok
        is_wanted = start and outdated and not cancelled
        if has_run and is_wanted and title not in self.running:
            self.running[title] = AnalysisJob(title, inputs, work, document.process)

        value = ended.value if ended else None
        problems = ended.problems if ended else ()
        return Answer(value, problems, outdated, self.running.get(title), cancelled)

    def poll(self) -> None:
        """Takes in what has ended, and stops work that an edit has made pointless."""
        for job in list(self.running.values()):
            if job.cancelled():
                self._forget(job)
                self._take_cancelled(job)
            elif job.ended.is_set():
                self._forget(job)
                self._take_ended(job)
            elif self._is_pointless(job):
                self._forget(job)
                job.cancel()

    def _is_pointless(self, job: AnalysisJob[Any]) -> bool:
        """Brief work may finish if only values have changed since it began, and no node or flow."""
        if job.inputs.edition == self.document.edition:
            return False
        return job.long or job.graph is not self.document.diagram.graph

    def _forget(self, job: AnalysisJob[Any]) -> None:
        del self.running[job.title]
        self.version += 1

    def _take_cancelled(self, job: AnalysisJob[Any]) -> None:
        self._cancelled[job.title] = job.inputs
        long_run = self.choices.long_run
        if long_run is not None and long_run.view == job.title:
            self.choices.long_run = None

    def _take_ended(self, job: AnalysisJob[Any]) -> None:
        """Raises a bug of Matterflow's, but only once: the job counts as ended, and is not tried again."""
        self._ended[job.title] = _Ended(job.inputs)
        try:
            self._ended[job.title] = _Ended(job.inputs, value=job.future.result())
        except MatterflowError as fault:
            self._ended[job.title] = _Ended(job.inputs, problems=fault.problems)
        except Cancelled:
            pass


_STUDY = Attachment(Study)


def study_of(document: Document) -> Study:
    return _STUDY.of(document)
