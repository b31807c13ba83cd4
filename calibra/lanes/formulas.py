"""Arithmetic that is recorded in place of being done.

Plain Python that is given a `Formula` for each `Real` returns the formula of its result. Its own loops, calls
and look-ups leave no trace, so equations can be put together from declarations at no cost to the kernel.
"""

import numbers
from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from typing import Any, NoReturn

_KNOWN: dict[tuple[Any, ...], "Formula"] = {}


def formula(operation: str, *operands: Any) -> Any:
    """Equal formulas are one object, so what two equations share is computed once."""
    operands = tuple(map(_plain, operands))
    key = (operation, *(id(one) if isinstance(one, Formula | Table) else repr(one) for one in operands))
    known = _KNOWN.get(key)
    return _KNOWN.setdefault(key, Formula(operation, operands)) if known is None else known


def _plain(operand: Any) -> Any:
    if isinstance(operand, Formula | Table | bool):
        return operand
    if isinstance(operand, numbers.Real):
        return int(operand) if isinstance(operand, numbers.Integral) else float(operand)
    raise TypeError(f"{operand!r} is not a number")


def _is(operand: Any, number: int) -> bool:
    return not isinstance(operand, Formula) and bool(operand == number)


def _recorded(operation: str) -> Callable[..., Any]:
    return lambda *operands: formula(operation, *operands)


def _reflected(operation: str) -> Callable[..., Any]:
    return lambda second, first: formula(operation, first, second)


class Formula:
    """An operation on numbers and other formulas. `depends` has the tables and indices that it reads."""

    __slots__ = ("depends", "operands", "operation")
    __array_ufunc__ = None

    def __init__(self, operation: str, operands: tuple[Any, ...]) -> None:
        self.operation, self.operands = operation, operands
        self.depends: frozenset[Any] = frozenset(
            [self] if operation.startswith("index ") else [one for one in operands if isinstance(one, Table)]
        ).union(*(one.depends for one in operands if isinstance(one, Formula)))

    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_recorded, ["<", "<=", ">", ">=", "==", "!="])
    __and__, __or__, __neg__, __abs__ = map(_recorded, ["and_", "or_", "neg", "abs"])
    __mod__, __floordiv__, __rfloordiv__ = _recorded("srem"), _recorded("sdiv"), _reflected("sdiv")
    __rand__, __ror__, __hash__ = __and__, __or__, object.__hash__

    def __add__(self, other: Any) -> Any:
        return self if _is(other, 0) else formula("add", self, other)

    def __sub__(self, other: Any) -> Any:
        return self if _is(other, 0) else formula("sub", self, other)

    def __mul__(self, other: Any) -> Any:
        return self if _is(other, 1) else other if _is(other, 0) else formula("mul", self, other)

    __radd__, __rmul__, __rsub__, __rtruediv__ = __add__, __mul__, _reflected("sub"), _reflected("div")

    def __truediv__(self, other: Any) -> Any:
        return formula("div", self, other) if isinstance(other, Formula) else self * (1.0 / other)

    def __pow__(self, exponent: Any) -> Any:
        if any(_is(exponent, whole) for whole in range(9)):
            return self * self ** (exponent - 1) if exponent else 1.0
        return formula("exp", exponent * formula("log", self))

    def __rpow__(self, base: Any) -> Any:
        return formula("exp", self * formula("log", base))

    def __array_function__(self, *_: Any) -> NoReturn:
        raise TypeError("the functions of numpy take arrays. Use those of calibra.lanes")

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "many members run at once, so if, and, or, min and max cannot choose between their values. "
            "Use where(condition, a, b), & and |, minimum and maximum from calibra.lanes"
        )

    def __float__(self) -> NoReturn:
        raise TypeError("the functions of math take one number. Use exp, log, sqrt and tanh of calibra.lanes")


def index(name: str) -> Any:
    """A whole number: an argument of a program, or the counter of a loop."""
    return formula(f"index {name}")


class Table:
    """An array of rows. With no `width`, it gets a column for each key that is used."""

    def __init__(self, name: str, width: int = 0, columns: Iterable[Hashable] = ()) -> None:
        self.name, self._width = name, width
        self.columns = {key: column for column, key in enumerate(columns)}

    @property
    def width(self) -> int:
        return self._width or max(len(self.columns), 1)

    def __getitem__(self, place: Any) -> Any:
        row, key = place if isinstance(place, tuple) else (place, 0)
        if not self._width:
            key = self.columns.setdefault(key, len(self.columns))
        return formula("load", self, row, key)


def parts_of(roots: Iterable[Any], known: Container[Formula] = (), lazy: bool = False) -> Iterator[Formula]:
    """Every formula within the roots that is not `known`, each after its operands.

    With `lazy`, it leaves out what is needed only for the rare case of a `seldom`.
    """
    seen: set[Formula] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        part, ready = stack.pop()
        if ready:
            yield part
        elif isinstance(part, Formula) and part not in seen and part not in known:
            seen.add(part)
            operands = part.operands[::2] if lazy and part.operation == "seldom" else part.operands
            stack += [(part, True), *((operand, False) for operand in reversed(operands))]
