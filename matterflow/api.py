"""The public names, which the package hands out as its own."""

from engine.export.brightway import BrightwayExport
from engine.export.linking import Linking
from engine.impacts.assessment import FunctionalUnit, Impact
from engine.library.backgrounds.importing import ImportedBackground
from engine.library.differences import Difference
from engine.model.exchange import Exchange
from engine.model.material import Material
from engine.problems import Cancelled, MatterflowError, Problem, Question
from engine.runtime.kept import KeptValue
from engine.runtime.run import Content, Loop, Run
from engine.runtime.testing import Outcome
from matterflow.analysis import (
    Analysis,
    Comparison,
    Factorial,
    FirstOrder,
    Optimisation,
    Reconciliation,
    SobolIndices,
    Statistics,
    Sweep,
    Tornado,
    Uncertainty,
)
from matterflow.background import import_background, list_background
from matterflow.model import Model, load
from matterflow.opening import load_material
from matterflow.report import Report

__all__ = [
    "Analysis",
    "BrightwayExport",
    "Cancelled",
    "Comparison",
    "Content",
    "Difference",
    "Exchange",
    "Factorial",
    "FirstOrder",
    "FunctionalUnit",
    "Impact",
    "ImportedBackground",
    "KeptValue",
    "Linking",
    "Loop",
    "Material",
    "MatterflowError",
    "Model",
    "Optimisation",
    "Outcome",
    "Problem",
    "Question",
    "Reconciliation",
    "Report",
    "Run",
    "SobolIndices",
    "Statistics",
    "Sweep",
    "Tornado",
    "Uncertainty",
    "import_background",
    "list_background",
    "load",
    "load_material",
]
