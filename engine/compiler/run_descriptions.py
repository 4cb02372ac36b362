"""The parts of a diagram that describe runs rather than take part in them."""

from engine.compiler.binding import bind
from engine.compiler.context import Compilation
from engine.compiler.conversions import check_display
from engine.compiler.goals import check_goal
from engine.compiler.measurements import check_measurements
from engine.compiler.scope import Scope
from engine.model import goals
from engine.model.diagram import ABOUT_KEYS, DiagramTest, Scenario
from engine.model.measurements import SECTION, adjusted_in
from engine.model.operators import Role
from engine.model.schema import CELLS, EXPRESSION, NUMBER, SECTIONS, ValueType
from engine.problems import TOP, Place

_WORDS = ValueType("text, or a list of texts", lambda value: EXPRESSION.fits(value) or CELLS.fits(value))


def check_records(compilation: Compilation) -> None:
    diagram = compilation.source.diagram
    compilation.extra(diagram, TOP, "format", *SECTIONS)
    compilation.keys(diagram.about, dict.fromkeys(ABOUT_KEYS, _WORDS), TOP / "about")
    check_display(compilation)
    for name, scenario in diagram.scenarios.items():
        _check_setup(scenario, TOP / "scenarios" / name, compilation)
    for index, test in enumerate(diagram.tests):
        _check_test(index, test, compilation)
    for index, correlation in enumerate(diagram.correlations):
        place = TOP / "correlations" / index
        compilation.extra(correlation, place)
        if len(set(correlation.between)) != 2 or len(correlation.between) != 2:
            compilation.error(place / "between", "A correlation is between two different parameters.")
        if correlation.rank is None or abs(correlation.rank) > 1:
            compilation.error(place / "rank", "The rank correlation must be a number from -1 to 1.")
        for position, name in enumerate(correlation.between):
            _check_variable(name, place / "between" / position, compilation)
    check_measurements(compilation)
    for position, name in enumerate(adjusted_in(diagram)):
        _check_variable(name, SECTION / "adjust" / position, compilation)
    check_goal(compilation)
    for position, name in enumerate(goals.texts_in(diagram, "vary")):
        _check_variable(name, goals.SECTION / "vary" / position, compilation)


def _check_test(index: int, test: DiagramTest, compilation: Compilation) -> None:
    place = TOP / "tests" / index
    _check_setup(test, place, compilation)
    if bool(test.expect) == (test.fails is not None) and not test.extra:
        compilation.error(place, "A test needs either 'expect' or 'fails'.")
    if test.tolerance is not None and test.tolerance < 0:
        compilation.error(place / "tolerance", "The tolerance cannot be negative.")
    for key in ("statistic", "differs"):
        if getattr(test, key) and test.fails is not None:
            compilation.error(place / key, f"'{key}' goes with 'expect', not with 'fails'.")
    scope = Scope(compilation, compilation.source.diagram.graph, after_run=True)
    expectations = place / "expect"
    for key, expected in test.expect.items():
        here = expectations / key
        if isinstance(expected, dict):
            compilation.error(here, f'Put a name with a dot in quotes, as in "{key}.Water" = 1.')
        elif compilation.fits(expected, NUMBER, here):
            compilation.readings[key] = bind(key, scope, here)


def _check_setup(entry: Scenario | DiagramTest, place: Place, compilation: Compilation) -> None:
    compilation.extra(entry, place)
    for name in entry.set:
        _check_variable(name, place / "set" / name, compilation)
    inputs = compilation.ids(compilation.source.diagram.graph, Role.INPUT) if entry.material else ()
    for name in entry.material:
        if name in inputs:
            compilation.use(place / "material" / name, "node", name)
        else:
            message = f"There is no input '{name}'.{compilation.suggest(name, inputs)}"
            compilation.error(place / "material" / name, message)


def _check_variable(name: str, place: Place, compilation: Compilation) -> None:
    parameters = compilation.source.diagram.parameters
    if name in parameters:
        compilation.use(place, "parameter", name)
    elif "." not in name and "[" not in name:  # those inside templates and cells are checked by the run
        compilation.error(place, f"There is no parameter '{name}'.{compilation.suggest(name, parameters)}")
