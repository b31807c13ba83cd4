"""What a program does with formulas, and which of them need not be computed again and again."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from calibra.lanes.formulas import Formula, Table, formula, parts_of

Assignment: TypeAlias = dict[Any, Any]
"""New values for places in tables. All are computed from what the tables held before."""

_COSTLY = {"div", "exp", "log", "sqrt", "tanh"}


@dataclass(frozen=True)
class Loop:
    """Runs its body for each value of `counter` from `start` up to `stop`."""

    counter: Any
    start: Any
    stop: Any
    body: Sequence["Statement"]
    backwards: bool = False
    as_long_as: Any = True
    """The loop ends early once this holds for no member."""


@dataclass(frozen=True)
class When:
    """Runs its body if the condition holds for any member. The body must leave the others as they are."""

    condition: Any
    body: Sequence["Statement"]


Statement: TypeAlias = Assignment | Loop | When


def flattened(statements: Sequence[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from flattened(getattr(statement, "body", ()))


def formulas_of(statement: Statement) -> list[Any]:
    """Its own, without those of its body."""
    if isinstance(statement, dict):
        return [one for pair in statement.items() for one in pair]
    if isinstance(statement, When):
        return [statement.condition]
    return [statement.counter, statement.start, statement.stop, statement.as_long_as]


def parts_in(statements: Sequence[Statement]) -> Iterator[Formula]:
    return parts_of(one for statement in flattened(statements) for one in formulas_of(statement))


def invariants(loop: Loop) -> Iterator[Formula]:
    """What can be computed ahead of the loop, with the reciprocal of what it divides by."""
    changing: set[Any] = set()
    for statement in flattened([loop]):
        if isinstance(statement, Loop):
            changing.add(statement.counter)
        elif isinstance(statement, dict):
            changing.update(place.operands[0] for place in statement)
    pending, seen = [one for part in flattened(loop.body) for one in formulas_of(part)][::-1], set()
    while pending:
        if not isinstance(part := pending.pop(), Formula) or part in seen:
            continue
        seen.add(part)
        if not part.depends.isdisjoint(changing):
            pending += part.operands[::-1]
            if part.operation == "div" and part.operands[1].depends.isdisjoint(changing):
                yield formula("div", 1.0, part.operands[1])
        elif part.operation != "load":
            yield part


def tabulate(
    statements: Sequence[Statement], table: Table, row: Any, slow: Callable[[Formula], bool]
) -> tuple[list[Statement], Assignment]:
    """The statements with their costly, `slow` parts read from the table, and what fills its row."""
    done: dict[Formula, Any] = {}

    def rebuilt(part: Any) -> Any:
        if not isinstance(part, Formula):
            return part
        if part not in done:
            if part.operation in _COSTLY and slow(part):
                done[part] = table[row, part]
            elif part.operation == "div" and slow(part.operands[1]):
                done[part] = rebuilt(part.operands[0]) * table[row, 1.0 / part.operands[1]]
            else:
                done[part] = formula(part.operation, *map(rebuilt, part.operands))
        return done[part]

    def changed(statement: Statement) -> Statement:
        if isinstance(statement, dict):
            return {place: rebuilt(value) for place, value in statement.items()}
        return replace(statement, body=[changed(inner) for inner in statement.body])

    for part in parts_in(statements):  # operands first, so that the recursion stays shallow
        if not slow(part):
            rebuilt(part)
    return list(map(changed, statements)), {table[row, part]: part for part in table.columns}
