"""Splits an expression into words, numbers and signs."""

import re

from engine.expressions.functions import KEYWORDS
from engine.frozen import lightly_frozen
from engine.problems import Span


class ExpressionError(ValueError):
    def __init__(self, message: str, span: Span) -> None:
        super().__init__(message)
        self.span = span


@lightly_frozen
class Token:
    kind: str  # number, spread (± 5), text, name, quoted (a name in backticks), sign or end
    text: str
    span: Span


_WORD = r"[^\W\d]\w*"
_DIGITS = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(
    rf"\s*(?:(?P<spread>(?:±|\+/-)\s*{_DIGITS}(?: ?%)?)|(?P<number>{_DIGITS})"
    rf"|(?P<name>{_WORD})|(?P<quoted>`[^`]+`)"
    r"""|(?P<text>"[^"]*"|'[^']*'|“[^”]*”)"""
    r"|(?P<sign>\*\*|==|!=|<>|<=|>=|&&|\|\||[-+*/^=<>()\[\],;.−×·÷≤≥≠])|(?P<other>\S))"
)
_SPELLINGS = {
    "**": "^", "=": "==", "<>": "!=", "&&": "and", "||": "or", "−": "-", "×": "*", "·": "*", "÷": "/",
    "≤": "<=", "≥": ">=", "≠": "!=",
}  # fmt: skip
_ADVICE = {
    "%": "Leave out the % sign: 88 % is written 88. For a remainder, use mod(a, b).",
    '"': "This text has no closing quote.",
    "'": "This text has no closing quote.",
    "`": "This name has no closing backtick.",
    "±": "A plain number must follow ±, as in 60 ± 5.",
    "&": "Write 'and' or '&&'.",
    "|": "Write 'or' or '||'.",
    "!": "Write 'not', or '!=' for 'is not equal to'.",
}


def tokenize(source: str) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(source.rstrip()):
        kind = match.lastgroup or "other"
        text = match[kind]
        span = match.span(kind)
        if kind == "sign" and text == "+" and source.startswith("+/-", span[0]):
            raise ExpressionError(_ADVICE["±"], (span[0], span[0] + 3))
        if kind == "other":
            raise ExpressionError(_ADVICE.get(text, f"The character {text!r} has no meaning here."), span)
        if kind in ("quoted", "text"):
            text = text[1:-1]
        elif kind == "sign" or text in KEYWORDS:
            kind = "sign"
            text = _SPELLINGS.get(text, text)
        tokens.append(Token(kind, text, span))
    return [*tokens, Token("end", "", (len(source), len(source)))]


def spell(name: str) -> str:
    """A name as an expression must write it."""
    return name if re.fullmatch(_WORD, name) and name not in KEYWORDS else f"`{name}`"
