"""Reading a formula. It is parsed against an allow-list and never executed."""

import ast
import functools
import itertools
import keyword
import re
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from icframe.core import limits
from icframe.core.data.formula_functions import COMPARISONS, FUNCTIONS, OPERATORS, Arithmetic
from icframe.core.errors import LimitError, StudyError
from icframe.core.names import unknown

_WORD = r"[^\W\d][\w\u0300-\u036f]*"
_TOKEN = re.compile(
    r"`(?P<quoted>(?:[^`]|``)+)`"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"""|(?P<text>"(?:[^"]|"")*"|'(?:[^']|'')*')"""
    rf"|(?P<name>{_WORD}(?:\.{_WORD})?)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/(),<>])|\s+|(?P<other>.)",
    re.DOTALL,
)
_ALLOWED = (
    "A formula may hold numbers, columns (in `backticks` if their names have spaces or signs), "
    '+ - * / **, tests such as year >= 2012 or industry == "IT" joined by and, or, not, and the '
    f"functions {', '.join(FUNCTIONS)}."
)
_HABITS = {
    "^": "Write a power as **.",
    "=": "Write a test for equality as ==.",
    "&": "Write and, or put a name that holds & in `backticks`.",
    "|": "Write or.",
    "!": "Write not.",
    ";": "Separate arguments with commas.",
}


@attrs.frozen(eq=False)
class Formula:
    """A checked formula.

    Python's parser never sees what the user wrote. In `tree`, the name c0 stands for
    `columns[0]` and t0 for the quoted text `texts[0]`.
    """

    text: str
    columns: tuple[str, ...]
    texts: tuple[str, ...]
    tree: ast.expr = attrs.field(repr=False)

    @property
    def looks_back(self) -> bool:
        """Whether it reads earlier periods."""
        return self._calls("lag", "growth", "diff")

    @property
    def looks_ahead(self) -> bool:
        """Whether it reads later periods."""
        return self._calls("lead")

    @property
    def is_name(self) -> bool:
        """Whether it is nothing but the name of one column."""
        return isinstance(self.tree, ast.Name)

    def _calls(self, *functions: str) -> bool:
        return any(isinstance(n, ast.Name) and n.id in functions for n in ast.walk(self.tree))


def quote(column: str) -> str:
    """A column's name as it is written in a formula."""
    plain = re.fullmatch(r"[^\W\d]\w*", column) and not keyword.iskeyword(column.lower())
    return column if plain else "`" + column.replace("`", "``") + "`"


def renamed(text: str, columns: Mapping[str, str]) -> str:
    """A formula with some of its columns replaced by others."""

    def replaced(token: re.Match[str]) -> str:
        name = token["name"] or (token["quoted"] or "").replace("``", "`")
        return quote(columns[name]) if name in columns else token[0]

    return _TOKEN.sub(replaced, text)


def unlagged(text: str) -> tuple[str, int]:
    """The variable of which a formula is a lag, and how many periods back; a lead is negative.

    Parameters
    ----------
    text
        A name or a formula.

    Returns
    -------
    tuple
        The variable and the lag. Anything that is not a lag comes back as it is, with 0.

    Examples
    --------
    >>> unlagged("lag(`net profit`, 2)"), unlagged("lag(a) + lag(b)")
    (('net profit', 2), ('lag(a) + lag(b)', 0))
    """
    try:
        call = parse_formula(text).tree
    except StudyError:
        return text, 0
    tokens = [token for token in _TOKEN.finditer(text) if token.lastgroup]
    if not (tokens[0][0].lower() in ("lag", "lead") and isinstance(call, ast.Call)):
        return text, 0
    end = tokens[-1]
    if len(call.args) > 1:
        depths = itertools.accumulate((t[0] == "(") - (t[0] == ")") for t in tokens)
        end = next(t for t, depth in zip(tokens, depths, strict=True) if (t[0], depth) == (",", 1))
    inner = text[tokens[1].end() : end.start()].strip()
    variable, more = unlagged(parse_formula(inner).columns[0] if is_column(call.args[0]) else inner)
    return variable, periods_of(call)[0] + more


@functools.lru_cache(maxsize=4096)
def parse_formula(text: str) -> Formula:
    """Check a formula, or raise an error that says what is wrong with it."""
    limits.require_within(
        len(text), limits.FORMULA_LENGTH, "the formula's length", "Split it into several fields."
    )
    columns: dict[str, str] = {}
    texts: dict[str, str] = {}
    try:
        tree = ast.parse(" ".join(_words(text, columns, texts)), mode="eval").body
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except SyntaxError as error:
        if "too many nested" in str(error):
            raise _too_deep() from None
        raise _unreadable(text) from None
    with np.errstate(all="ignore"):
        _check(tree, text, 1)
    return Formula(text, tuple(columns), tuple(texts), tree)


def _words(text: str, columns: dict[str, str], texts: dict[str, str]) -> Iterator[str]:
    tokens = [token for token in _TOKEN.finditer(text) if token.lastgroup]
    after_value = False
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        word = (token["name"] or "").lower()
        opens = following is not None and following[0] == "("
        # A column may be called "and", "or" or "not", so their place decides what they are.
        joins = word in ("and", "or") and after_value
        negates = word == "not" and following is not None and (opens or not following["sign"])
        after_value = not (joins or negates) and (not token["sign"] or token[0] == ")")
        if token["other"]:
            cure = _HABITS.get(token[0], _ALLOWED)
            raise StudyError(f'{token[0]!r} is not allowed in the formula "{text}". {cure}')
        if joins or negates:
            yield word
        elif word and opens:
            word = word.replace("winsorize", "winsorise")
            if word not in FUNCTIONS:
                raise StudyError(f'formula "{text}": {unknown("function", token[0], FUNCTIONS)}')
            yield word
        elif name := token["name"] or (token["quoted"] or "").replace("``", "`"):
            yield columns.setdefault(name, f"c{len(columns)}")
        elif quoted := token["text"]:
            yield texts.setdefault(quoted[1:-1].replace(quoted[0] * 2, quoted[0]), f"t{len(texts)}")
        elif token["number"]:
            yield repr(float(token[0])).replace("inf", "1e999")
        else:
            yield token[0]


def periods_of(call: ast.Call) -> tuple[int, ...]:
    """How many periods back a function reads its argument. A later period is negative."""
    name = call.func.id if isinstance(call.func, ast.Name) else ""
    if name not in ("lag", "lead", "diff", "growth"):
        return (0,)
    steps = int(_check(call.args[1], "", 1) or 0) if len(call.args) > 1 else 1
    return {"lag": (steps,), "lead": (-steps,)}.get(name, (0, steps))


def is_text(node: ast.expr) -> bool:
    """Whether a node of a formula's tree is quoted text."""
    return isinstance(node, ast.Name) and node.id.startswith("t")


def is_column(node: ast.expr) -> bool:
    """Whether a node of a formula's tree is a column."""
    return isinstance(node, ast.Name) and node.id.startswith("c")


def _unreadable(text: str) -> StudyError:
    return StudyError(f'cannot read the formula "{text}". {_ALLOWED}')


def _too_deep() -> LimitError:
    return LimitError(
        f"the formula nests more than {limits.FORMULA_NESTING} operations. Split it into fields."
    )


def _check(node: ast.expr, text: str, depth: int) -> float | None:
    """Refuse anything off the allow-list. Gives the value of a part that reads no column."""
    if depth > limits.FORMULA_NESTING:
        raise _too_deep()
    if is_text(node):
        raise StudyError(
            f'formula "{text}": quoted text can only be compared with a column, as in industry == '
            '"IT". To name a column that has spaces, use `backticks`.'
        )
    if is_column(node):
        return None
    values: list[float | None]
    if isinstance(node, ast.Constant) and isinstance(node.value, float):
        operation, values = None, [node.value]
    else:
        operation, operands = _operation(node, text)
        values = [_check(operand, text, depth + 1) for operand in operands]
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            _check_settings(node.func.id, values[1:], text)
        if operation is None or None in values:
            return None
    value = values[0] if operation is None else float(operation(*values))
    if value is None or not np.isfinite(value):
        raise StudyError(
            f'formula "{text}": a part of it is undefined or too large to be a number, whatever '
            "the data. Correct its constants."
        )
    return value


def _operation(node: ast.expr, text: str) -> tuple[Arithmetic | None, list[ast.expr]]:
    """A node's operands, and the arithmetic that it does on them if that is all it does."""
    if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
        return OPERATORS[type(node.op)], [node.left, node.right]
    if isinstance(node, ast.UnaryOp):
        return OPERATORS.get(type(node.op)), [node.operand]
    if isinstance(node, ast.BoolOp):
        return None, node.values
    if isinstance(node, ast.Compare) and all(type(op) in COMPARISONS for op in node.ops):
        sides = [node.left, *node.comparators]
        pairs = list(itertools.pairwise(sides))
        if all(is_column(a) or is_column(b) for a, b in pairs if is_text(a) or is_text(b)):
            return None, [side for side in sides if not is_text(side)]
        return None, sides
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
        function = FUNCTIONS.get(node.func.id)
        if function is not None:
            if not function.least <= len(node.args) <= function.most:
                raise StudyError(f'formula "{text}": write {node.func.id} as {function.form}.')
            return function.arithmetic, node.args
    raise _unreadable(text)


def _check_settings(function: str, settings: list[float | None], text: str) -> None:
    """The arguments after the first that must be plain numbers."""
    if function in ("lag", "lead", "diff") and settings:
        steps = settings[0]
        if steps is None or steps != int(steps) or not 0 <= steps <= limits.LAG:
            raise StudyError(
                f'formula "{text}": the number of periods in {function}() must be a whole number '
                f"from 0 to {limits.LAG:,}."
            )
    if function == "winsorise":
        low, high = settings
        if low is None or high is None or not 0 <= low < high <= 1:
            raise StudyError(
                f'formula "{text}": winsorise() takes a lower and an upper quantile between 0 and '
                "1, as in winsorise(x, 0.01, 0.99)."
            )
