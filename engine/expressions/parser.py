"""Parses an expression into a tree. Nothing here evaluates anything."""

import math
from functools import lru_cache

from engine import limits
from engine.expressions.functions import COMPARISONS, FUNCTIONS, IN_PASS, KEYWORDS
from engine.expressions.tokens import ExpressionError, Token, tokenize
from engine.expressions.tree import (
    Call,
    Name,
    Number,
    RowSum,
    TableCell,
    TextLiteral,
    Tree,
    Uncertain,
    children,
)
from engine.problems import Span, several, suggestion

# An operator of higher precedence binds more tightly.
_PRECEDENCE = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_DISTRIBUTIONS = ("nd", "ud", "td", "ld")
_NOT = 3
_NEGATE = 7
_TOO_DEEP = f"The expression is nested more than {limits.EXPRESSION_NESTING} deep. Split it into steps."


@lru_cache(maxsize=20_000)
def parse(source: str) -> Tree:
    """Raises ExpressionError, which holds the faulty span."""
    if len(source) > limits.EXPRESSION_LENGTH:
        raise ExpressionError(f"The expression is longer than {limits.EXPRESSION_LENGTH} characters.", (0, 1))
    parser = _Parser(source)
    if parser.next.kind == "end":
        raise ExpressionError("The expression is empty.", (0, 0))
    tree = parser.expression(0)
    if parser.next.kind != "end":
        raise parser.unexpected("an operator such as * or +")
    if len(parser.tokens) < limits.EXPRESSION_NESTING:  # too few for a tree that is too deep
        return tree
    level = [tree]
    for _ in range(2 * limits.EXPRESSION_NESTING):
        # By identity, since a chain of comparisons shares its middle terms.
        level = list({id(child): child for branch in level for child in children(branch)}.values())
        if not level:
            return tree
    raise ExpressionError(_TOO_DEEP, tree.span)


class _Parser:
    """Precedence climbing (a Pratt parser). It is written here so that each fault gets its own advice."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.tokens = tokenize(source)
        self.index = 0  # of the next token
        self.next = self.tokens[0]
        self.taken = self.next  # the token before the next, once there is one
        self.depth = 0
        self.chains = 0  # chains of comparisons, such as 0 < x < 1, read so far

    def take(self) -> Token:
        self.taken = self.next
        self.index += 1
        if self.taken.kind != "end":
            self.next = self.tokens[self.index]
        return self.taken

    def at(self, *signs: str) -> bool:
        return self.next.kind == "sign" and self.next.text in signs

    def since(self, start: int) -> Span:
        """From this character to the end of the token that was taken last."""
        return start, self.taken.span[1]

    def expect(self, sign: str) -> None:
        if not self.at(sign):
            raise self.unexpected(f"'{sign}'")
        self.take()

    def name(self) -> Token:
        if self.next.kind not in ("name", "quoted"):
            raise self.unexpected("a name")
        return self.take()

    def decimal_comma(self, index: int) -> ExpressionError | None:
        if not 0 < index < len(self.tokens) - 1:
            return None
        before, comma, after = self.tokens[index - 1 : index + 2]
        span = before.span[0], after.span[1]
        if (
            before.kind == after.kind == "number"
            and self.source[slice(*span)] == f"{before.text},{after.text}"
        ):
            advice = f"Write {before.text}.{after.text} with a point, and no thousands separator."
            return ExpressionError(
                f"'{before.text}{comma.text}{after.text}' has a decimal comma. {advice}", span
            )
        return None

    def unexpected(self, wanted: str) -> ExpressionError:
        token = self.next
        if token.kind == "end":
            return ExpressionError(f"The expression ends where {wanted} should follow.", token.span)
        if token.kind == "spread":
            advice = "± joins two plain numbers. Within a formula, put them in brackets, as in 2 * (60 ± 5)."
            return ExpressionError(advice, token.span)
        found = self.source[slice(*token.span)]
        return self.decimal_comma(self.index) or ExpressionError(
            f"Expected {wanted}, not '{found}'.", token.span
        )

    def expression(self, above: int) -> Tree:
        """Reads on for as long as the operators have a precedence above this one."""
        self.depth += 1
        if self.depth > limits.EXPRESSION_NESTING:
            raise ExpressionError(_TOO_DEEP, self.next.span)
        start = self.next.span[0]
        chains = self.chains
        left = self.operand()
        if self.next.kind == "spread" and above < _PRECEDENCE["+"]:
            left = self.plus_minus(left, start)
        while self.next.kind == "sign" and _PRECEDENCE.get(self.next.text, 0) > above:
            if self.at(*COMPARISONS):
                left = self.comparisons(left, start, chains)
            elif self.at("+", "-", "and", "or"):
                left = self.series(left, start)
            else:
                sign = self.take().text
                right = self.expression(_NEGATE if sign == "^" else _PRECEDENCE[sign])
                left = Call(sign, (left, right), self.since(start))
        self.depth -= 1
        return left

    def plus_minus(self, mean: Tree, start: int) -> Tree:
        """60 ± 5 * x could be read in two ways, so no arithmetic may touch the pair."""
        is_negated = isinstance(mean, Call) and mean.function == "neg"
        unsigned = children(mean)[0] if is_negated else mean
        following = self.tokens[self.index + 1]
        is_touched = following.kind == "sign" and _PRECEDENCE.get(following.text, 0) >= _PRECEDENCE["+"]
        if is_touched or not isinstance(unsigned, Number):
            raise self.unexpected("an operator")
        self.take()
        return self.uncertain(start)

    def uncertain(self, start: int) -> Tree:
        span = self.since(start)
        return Uncertain(self.source[slice(*span)], span)

    def series(self, first: Tree, start: int) -> Tree:
        """One flat branch for a + b - c, so that a long sum is not a deep tree."""
        signs = ("+", "-") if self.at("+", "-") else (self.next.text,)
        terms = [first]
        while self.at(*signs):
            sign = self.take().text
            term = self.expression(_PRECEDENCE[sign])
            terms.append(Call("neg", (term,), term.span) if sign == "-" else term)
        return Call(signs[0], tuple(terms), self.since(start))

    def comparisons(self, left: Tree, start: int, chains: int) -> Tree:
        """Reads a < b < c as a < b and b < c. `chains` is how many had been read before `left`."""
        pairs: list[Tree] = []
        while self.at(*COMPARISONS):
            if pairs and self.chains > chains:
                # Each level would double the shared middle term.
                raise ExpressionError("A chain of comparisons cannot hold another chain.", self.next.span)
            sign = self.take().text
            right = self.expression(_PRECEDENCE[sign])
            pairs.append(Call(sign, (left, right), self.since(left.span[0] if pairs else start)))
            left = right
        if len(pairs) == 1:
            return pairs[0]
        self.chains += 1
        return Call("and", tuple(pairs), self.since(start))

    def operand(self) -> Tree:
        token = self.next
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise ExpressionError("This number is too large.", token.span)
            return Number(float(self.take().text), token.span)
        if token.kind == "text":
            return TextLiteral(self.take().text, token.span)
        if token.kind in ("name", "quoted"):
            return self.named()
        if self.at("-", "+", "not"):
            sign = self.take().text
            inner = self.expression(_NOT if sign == "not" else _NEGATE)
            return Call("neg" if sign == "-" else sign, (inner,), self.since(token.span[0]))
        if not self.at("("):
            raise self.unexpected("a number, a name or '('")
        self.take()
        inner = self.expression(0)
        self.expect(")")
        return inner

    def named(self) -> Tree:
        """What starts with a name: a call, a table's cell, or a name with or without dots."""
        first = self.take()
        if not self.at("(", "[", "."):
            return Name((first.text,), (first.span,), first.span)
        parts = [first]
        if first.kind == "name" and self.at("("):
            return self.call(first)
        if self.at("["):
            self.take()
            key = self.expression(0)
            self.expect("]")
            if (first.kind, first.text) == ("name", "this"):
                return Call("this", (key,), self.since(first.span[0]))
            if not self.at("."):
                raise self.unexpected("a column, as in table[key].column,")
            self.take()
            column = self.name()
            return TableCell(first.text, key, column.text, self.since(first.span[0]), first.span, column.span)
        while self.at("."):
            self.take()
            parts.append(self.take() if self.at(*KEYWORDS) else self.name())
        texts = tuple(part.text for part in parts)
        spans = tuple(part.span for part in parts)
        name = Name(texts, spans, self.since(first.span[0]))
        if not self.at("["):
            return name
        self.take()
        key = self.expression(0)
        self.expect("]")
        return Call(IN_PASS, (name, key), self.since(first.span[0]))

    def call(self, word: Token) -> Tree:
        name = word.text.lower()
        if name in _DISTRIBUTIONS:
            while not self.at(")") and self.next.kind != "end":
                self.take()
            self.expect(")")
            return self.uncertain(word.span[0])
        if name not in FUNCTIONS:
            near = suggestion(name, FUNCTIONS) or " To multiply, write * before the bracket."
            raise ExpressionError(f"There is no function '{word.text}'.{near}", word.span)
        self.take()
        arguments = [] if self.at(")") else [self.expression(0)]
        if name == "sum" and self.at("for"):
            self.take()
            row = self.name()
            self.expect("in")
            table = self.name()
            self.expect(")")
            return RowSum(arguments[0], row.text, table.text, self.since(word.span[0]), table.span)
        separators = []
        while self.at(",", ";"):
            separators.append(self.index)
            self.take()
            arguments.append(self.expression(0))
        self.expect(")")
        function = FUNCTIONS[name]
        span = self.since(word.span[0])
        too_many = function.most is not None and len(arguments) > function.most
        # min(1,5; 2) and sqrt(6,25) are a decimal comma; min(1,5) is two arguments.
        if too_many or len({self.tokens[index].text for index in separators}) > 1:
            for index in separators:
                if fault := self.decimal_comma(index):
                    raise fault
        if too_many or len(arguments) < function.least:
            raise ExpressionError(
                f"Write {function.form}; here it has {several(len(arguments), 'argument')}.", span
            )
        return Call(name, tuple(arguments), span)
