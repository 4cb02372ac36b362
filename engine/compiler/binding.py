"""Gives each name in an expression its meaning, and checks that text and numbers are not mixed."""

from dataclasses import replace
from itertools import pairwise

from engine import limits
from engine.compiler.kept_names import KeptName, find_kept
from engine.compiler.result_reads import awaited_nodes
from engine.compiler.scope import Local, Scope
from engine.compiler.uncertain_values import bind_uncertain
from engine.expressions.functions import CONSTANTS, IN_PASS, INVENTORY, LABELS, OF_PASSES
from engine.expressions.parser import parse
from engine.expressions.tokens import ExpressionError, tokenize
from engine.expressions.tree import Bound, Call, Name, Number, RowSum, TableCell, TextLiteral, Tree, Uncertain
from engine.model.diagram import Expression
from engine.model.operators import COMPARTMENTS
from engine.model.substances import molar_mass_of
from engine.problems import Place, Span, errors_in, listing
from engine.program import Formula

_ARITHMETIC = {"+", "neg", "*", "/", "^"}
# A tree, and whether it gives text. That is None after an error, so that one fault is one message.
TypedTree = tuple[Tree, bool | None]


def bind(source: Expression, scope: Scope, place: Place, text: bool | None = False) -> Formula:
    """Faults are reported, not raised. `text` is the type wanted, or None for either."""
    compilation = scope.compilation
    binder = _Binder(place, str(source))
    if place.path[:1] == ("tests",) and not scope.after_run:
        scope = replace(scope, after_run=True)
    compilation.budget.spend(min(len(binder.source), limits.EXPRESSION_LENGTH) + 10 + len(scope.locals) // 10)
    try:
        parsed = parse(source) if isinstance(source, str) else Number(float(source))
        tree, is_text = binder.expecting(parsed, scope, text)
        binder.warn_of_plus_minus(scope)
    except ExpressionError as fault:
        compilation.error(place, str(fault), fault.span)
        tree = Number(0)
        is_text = None
    compilation.scopes[place.path] = scope
    formula = Formula(tree, binder.source, place, bool(is_text))
    compilation.formulas[place.path] = formula
    return formula


class _Binder:
    """Walks one expression's tree, and puts a Bound or a Number in the place of each Name."""

    def __init__(self, place: Place, source: str) -> None:
        self.place = place
        self.source = source

    def fault(self, scope: Scope, message: str, span: Span) -> TypedTree:
        scope.compilation.error(self.place, message, span)
        return Number(0, span), None

    def warn_of_plus_minus(self, scope: Scope) -> None:
        """90 +- 5 is valid arithmetic, but whoever types it means an uncertainty."""
        if "+-" not in self.source and "+−" not in self.source:
            return
        for plus, minus in pairwise(tokenize(self.source)):
            signs = (plus.kind, plus.text, minus.kind, minus.text)
            if signs == ("sign", "+", "sign", "-") and plus.span[1] == minus.span[0]:
                message = (
                    "'+-' subtracts, so 90 +- 5 is 85. "
                    "For an uncertainty, write 90 +/- 5, 90 ± 5 or ND(90, 5)."
                )
                scope.compilation.warn(self.place, message, (plus.span[0], minus.span[1]))

    def number(self, tree: Tree, scope: Scope) -> Tree:
        if isinstance(tree, Number):
            return tree
        bound, is_text = self.bind(tree, scope)
        if is_text:
            bound, _ = self.wrong_type(tree, scope, is_text)
        return bound

    def expecting(self, tree: Tree, scope: Scope, text: bool | None) -> TypedTree:
        bound, is_text = self.bind(tree, scope)
        if text is None or is_text is None or is_text == text:
            return bound, is_text
        return self.wrong_type(tree, scope, is_text)

    def wrong_type(self, tree: Tree, scope: Scope, is_text: bool) -> TypedTree:
        written = self.source[slice(*tree.span)] or self.source
        found, wanted = ("text", "a number") if is_text else ("a number", "text")
        message = f"{written} is {found}, but {wanted} is needed here."
        parameter = scope.compilation.source.diagram.parameters.get(written)
        if is_text and parameter and parameter.value is not None and not parameter.choices:
            message += " Give it a number without quotes, or a formula in place of its value."
        return self.fault(scope, message, tree.span)

    def bind(self, tree: Tree, scope: Scope) -> TypedTree:
        match tree:
            case Name():
                return self.name(tree, scope) if len(tree.parts) == 1 else self.dotted(tree, scope)
            case Call():
                return self.call(tree, scope)
            case Uncertain():
                return bind_uncertain(tree, self.source, scope, self.place), False
            case TableCell():
                return self.cell(tree, scope)
            case RowSum():
                if not self.table(tree.table, tree.table_span, scope):
                    return Number(0), None
                inner = scope.with_local(tree.row, Local(table=tree.table))
                body = self.number(tree.body, inner)
                return replace(tree, body=body), False
        return tree, isinstance(tree, TextLiteral)

    def call(self, tree: Call, scope: Scope) -> TypedTree:
        if tree.function in _ARITHMETIC:
            operands = [self.number(argument, scope) for argument in tree.arguments]
            return Call(tree.function, tuple(operands), tree.span), False
        if tree.function == "log" and len(tree.arguments) == 1:
            hint = "log(x) is base 10, as in Excel. Write log10(x) or ln(x) to leave no doubt."
            scope.compilation.warn(self.place, hint, tree.span)
        kept = find_kept(tree, scope)
        if kept or tree.function in (IN_PASS, "peak_at"):
            return self.kept(tree, kept, scope)
        if tree.function == "molar_mass":
            return self.molar_mass(tree, scope)
        if tree.function in ("sum", "avg", "min", "max") and len(tree.arguments) == 1 and scope.per_fraction:
            self.warn_of_lone_argument(tree, scope)
        if tree.function == "this":
            if not scope.stream:
                return self.fault(scope, "There is no stream at hand here.", tree.span)
            substance, _ = self.expecting(tree.arguments[0], scope, text=True)
            return replace(tree, arguments=(substance,)), False
        if tree.function == "total":
            if not scope.stream:
                return self.fault(scope, "There is no stream to total here. Write node.Water.", tree.span)
            scope = scope.by_fraction()
        # The last two arguments of these are of one type, text or number. All others are numbers.
        alike = 2 if tree.function in ("==", "!=", "if") else 0
        numbers = tree.arguments[: len(tree.arguments) - alike]
        arguments = [self.number(argument, scope) for argument in numbers]
        is_text: bool | None = False
        if alike:
            first, is_text = self.bind(tree.arguments[-2], scope)
            second, _ = self.expecting(tree.arguments[-1], scope, is_text)
            arguments += [first, second]
        gives_text = is_text if tree.function == "if" else False
        return Call(tree.function, tuple(arguments), tree.span), gives_text

    def kept(self, tree: Call, kept: KeptName | None, scope: Scope) -> TypedTree:
        """`node.name[pass]`, or a summary of all passes such as `sum(node.name)`."""
        first = tree.arguments[0]
        if kept is None:
            message = f"{self.source[slice(*first.span)]} is not a value that an iteration keeps."
            known = scope.kept_by(first.parts[:-1]) if isinstance(first, Name) else {}
            advice = (
                f" That node keeps {listing(known)}." if known else " Name it under the iteration's 'keep'."
            )
            return self.fault(scope, message + advice, first.span)
        nodes = kept.name.parts[:-1]
        for index, span in enumerate(kept.name.spans[:-1]):
            scope.compilation.use(self.place, "node", *scope.address, *nodes[: index + 1], span=span)
        scope.compilation.use(self.place, "kept", *scope.address, *kept.name.parts, span=kept.name.spans[-1])
        scope.compilation.reads.append((scope.address, nodes[0]))
        series = Bound("kept", kept.name.parts, first.span)
        if tree.function == IN_PASS:
            key, _ = self.expecting(tree.arguments[1], scope, kept.has_text_keys)
            return Call(IN_PASS, (series, key), tree.span), False
        is_text = tree.function == "peak_at" and kept.has_text_keys
        return Call(tree.function + OF_PASSES, (series,), tree.span), is_text

    def molar_mass(self, tree: Call, scope: Scope) -> TypedTree:
        argument = tree.arguments[0]
        written = self.source[slice(*argument.span)]
        if isinstance(argument, Name) and written.isidentifier():
            is_unquoted = scope.kind_of(written) in ("", "substance")
            if is_unquoted:
                message = f'Put the formula in quotes, as in molar_mass("{written}").'
                return self.fault(scope, message, argument.span)
        text, _ = self.expecting(argument, scope, text=True)
        if not isinstance(text, TextLiteral):
            return replace(tree, arguments=(text,)), False
        try:
            mass = molar_mass_of(text.value, scope.compilation.substances)
        except ValueError as fault:
            return self.fault(scope, str(fault), text.span)
        return Number(mass, tree.span), False

    def warn_of_lone_argument(self, tree: Call, scope: Scope) -> None:
        """In a spreadsheet SUM(TS) runs down a column, but here it sees one fraction at a time."""
        inside = self.source[slice(*tree.arguments[0].span)]
        message = (
            f"{self.source[slice(*tree.span)]} is only each fraction's own {inside}. "
            f"The sum over all fractions is total({inside})."
        )
        if tree.function == "sum":
            message += " Did you mean 'total'?"
        start = self.source.lower().find(tree.function, tree.span[0])
        scope.compilation.warn(self.place, message, (start, start + len(tree.function)))

    def table(self, name: str, span: Span, scope: Scope) -> bool:
        """Whether there is such a table. If there is none, that is reported."""
        compilation = scope.compilation
        if name in compilation.tables:
            compilation.use(self.place, "table", name, span=span)
        else:
            self.fault(
                scope, f"There is no table '{name}'.{compilation.suggest(name, compilation.tables)}", span
            )
        return name in compilation.tables

    def column(self, table: str, column: str, span: Span, scope: Scope) -> bool | None:
        """Whether the column holds text; None if there is no such column."""
        compilation = scope.compilation
        if table not in compilation.tables:
            return None
        columns = compilation.tables[table].columns
        if column not in columns:
            advice = compilation.suggest(column, columns)
            self.fault(scope, f"Table '{table}' has no column '{column}'.{advice}", span)
            return None
        compilation.use(self.place, "column", table, column, span=span)
        return column in compilation.tables[table].text_columns

    def cell(self, tree: TableCell, scope: Scope) -> TypedTree:
        key_is_text = None
        if self.table(tree.table, tree.table_span, scope) and scope.compilation.tables[tree.table].rows:
            table = scope.compilation.tables[tree.table]
            key_is_text = table.columns[0] in table.text_columns
        key, _ = self.expecting(tree.key, scope, key_is_text)
        return replace(tree, key=key), self.column(tree.table, tree.column, tree.column_span, scope)

    def name(self, tree: Name, scope: Scope) -> TypedTree:
        name = tree.parts[0]
        span = tree.span
        compilation = scope.compilation
        if name in LABELS:
            is_visible = scope.per_substance if name == "substance" else scope.per_fraction
            if is_visible:
                return Bound("label", (name,), span), True
            where = (
                "a flow's amount" if name == "substance" else "an expression that is worked out per fraction"
            )
            return self.fault(scope, f"'{name}' has a meaning only in {where}.", span)
        kind = scope.kind_of(name)
        if kind == "local":
            return Bound(kind, (name,), span), scope.locals[name].is_text
        if kind == "constant":
            return Number(CONSTANTS[name], span), False
        if kind == "substance":
            return self.substance_at_hand(name, span, span, scope)
        if kind in ("parameter", "result"):
            compilation.use(self.place, kind, name, span=span)
            if kind == "result" and scope.graph is None:
                return self.fault(scope, f"A parameter cannot depend on the result '{name}'.", span)
            if kind == "result":
                compilation.reads += awaited_nodes(name, scope.address, compilation)
            return Bound(kind, (name,), span), name in compilation.text_names
        return self.fault(scope, self.why_unknown(name, scope), span)

    def why_unknown(self, name: str, scope: Scope) -> str:
        if name in scope.locals:
            return f"'{name}' is a table's row. Name a column, as in {name}.column."
        if name in scope.compilation.tables:
            return f"'{name}' is a table. Name a cell, as in {name}[key].column."
        if name == "this" or (scope.graph and name in scope.graph.nodes):
            return f"Say what to read from '{name}', as in {name}.Mass."
        return f"There is no parameter, result or substance '{name}'.{self.near(name, scope)}"

    @staticmethod
    def near(name: str, scope: Scope, *kinds: str) -> str:
        if scope.compilation.is_swamped:
            return ""
        known = (other for other, kind in scope.names().items() if not kinds or kind in kinds)
        return scope.compilation.suggest(name, known)

    def substance_at_hand(self, name: str, name_span: Span, span: Span, scope: Scope) -> TypedTree:
        if not scope.stream:
            advice = f"Say which node's, as in product.{name}." if scope.graph else "Define a parameter."
            return self.fault(
                scope, f"'{name}' is a substance, but no stream is at hand here. {advice}", span
            )
        scope.compilation.use(self.place, "substance", name, span=name_span)
        return Bound("content", (name,), span), False

    def dotted(self, tree: Name, scope: Scope) -> TypedTree:
        first = tree.parts[0]
        last = tree.parts[-1]
        compilation = scope.compilation
        if len(tree.parts) == 2 and scope.kind_of(first) == "row":
            is_text = self.column(scope.locals[first].table, last, tree.spans[1], scope)
            return Bound("row", tree.parts, tree.span), is_text
        if len(tree.parts) == 2 and first == "this":
            if scope.is_substance(last):
                return self.substance_at_hand(last, tree.spans[1], tree.span, scope)
            return self.no_member(tree, 1, scope)
        if scope.means_impacts(first):
            return self.impact(tree, scope)
        nodes = tree.parts[:-1]
        depth, owner, _, is_template = scope.descend(nodes)
        for index in range(depth):
            compilation.use(self.place, "node", *scope.address, *nodes[: index + 1], span=tree.spans[index])
        if depth == 0:
            if first == INVENTORY and scope.after_run:
                return self.inventory_flow(tree, scope)
            if scope.graph is None:
                message = "A parameter cannot read a node. Use a result, or a specification to meet a target."
                return self.fault(scope, message, tree.span)
            advice = self.near(first, scope, "node", "row")
            if first in compilation.tables:
                advice = f" For the table, write {first}[key].{last}."
            return self.fault(scope, f"There is no node '{first}' here.{advice}", tree.spans[0])
        if depth == len(nodes):
            compilation.reads.append((scope.address, first))
            if is_template and last in owner.source.diagram.results:
                return Bound("inner_result", tree.parts, tree.span), False
            if scope.is_substance(last):
                compilation.use(self.place, "substance", last, span=tree.spans[-1])
                return Bound("node", tree.parts, tree.span), False
            if last in scope.kept_by(nodes):
                name = self.source[slice(*tree.span)]
                message = f"{name} has a value for each pass. Read {name}[1], sum({name}) or max({name})."
                return self.fault(scope, message, tree.span)
        return self.no_member(tree, depth, scope)

    def impact(self, tree: Name, scope: Scope) -> TypedTree:
        if not scope.after_run:
            return self.fault(scope, "Impacts are worked out last, so only a test can read them.", tree.span)
        for index, name in enumerate(tree.parts[1:], 1):
            known = scope.members(tree.parts[:index])
            if name not in known:
                advice = scope.compilation.suggest(name, known) or f" It has {listing(known) or 'nothing'}."
                message = f"'{'.'.join(tree.parts[:index])}' has no '{name}'.{advice}"
                if index > 1:
                    return self.fault(scope, message, tree.spans[index])
                # A change of method renames the categories. That fails the test, but must not stop a run.
                if not errors_in(scope.compilation.problems):
                    scope.compilation.warn(self.place, message, tree.spans[index])
                break
        return Bound("local", (".".join(tree.parts),), tree.span), False

    def inventory_flow(self, tree: Name, scope: Scope) -> TypedTree:
        if len(tree.parts) != 3 or tree.parts[1] not in COMPARTMENTS:
            example = f"{INVENTORY}.air.`Sulfur dioxide`"
            message = f"Name a compartment ({listing(COMPARTMENTS)}) and a flow, as in {example}."
            return self.fault(scope, message, tree.span)
        return Bound("local", (".".join(tree.parts),), tree.span), False

    def no_member(self, tree: Name, index: int, scope: Scope) -> TypedTree:
        name = tree.parts[index]
        before = tree.parts[:index]
        kind = "substance" if index == len(tree.parts) - 1 else "port"
        advice = scope.compilation.suggest(name, scope.members(before))
        if scope.members(before).get(name) == "node":
            advice = f" Say what to read from it, as in {'.'.join(tree.parts)}.Mass."
        return self.fault(
            scope, f"'{name}' is not a {kind} of '{'.'.join(before)}'.{advice}", tree.spans[index]
        )
