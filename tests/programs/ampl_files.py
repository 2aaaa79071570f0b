"""Writes small models as .nl files, text or binary, and reads the .sol files that answer them."""

import math
import struct
from dataclasses import dataclass, field

OPCODES = {"+": 0, "-": 1, "*": 2, "/": 3, "^": 5, "sqrt": 39, "log": 43, "exp": 44}


@dataclass
class Variable:
    lower: float = -math.inf
    upper: float = math.inf
    start: float = 0.0


@dataclass
class Row:
    """expression + linear terms. It complements a variable, or equals or exceeds a number.

    An expression is a number, a variable such as "v0", or a tuple (operator, operands...).
    Nonlinear rows, and the variables in them, come first in a model.
    """

    linear: dict = field(default_factory=dict)
    expression: object = 0
    complements: int = None
    equals: float = None
    exceeds: float = None

    def terms(self):
        return dict.fromkeys(variables_in(self.expression), 0) | self.linear


@dataclass
class Model:
    variables: list
    rows: list
    objective: Row = None
    integers: int = 0


def variables_in(expression):
    if isinstance(expression, tuple):
        return {j for operand in expression[1:] for j in variables_in(operand)}
    return {int(expression[1:])} if isinstance(expression, str) else set()


def expression_records(expression):
    if isinstance(expression, tuple):
        yield "o", OPCODES[expression[0]]
        for operand in expression[1:]:
            yield from expression_records(operand)
    elif isinstance(expression, str):
        yield "v", int(expression[1:])
    else:
        yield "n", float(expression)


def bounds_record(variable):
    finite = [float(b) for b in (variable.lower, variable.upper) if math.isfinite(b)]
    kinds = {(True, True): "0", (False, True): "1", (True, False): "2", (False, False): "3"}
    return kinds[math.isfinite(variable.lower), math.isfinite(variable.upper)], *finite


def range_record(row, variables):
    if row.complements is not None:
        partner = variables[row.complements]
        finite_sides = math.isfinite(partner.lower) + 2 * math.isfinite(partner.upper)
        return "5", finite_sides, row.complements + 1
    return ("4", float(row.equals)) if row.exceeds is None else ("2", float(row.exceeds))


def gradient_records(letter, index, row):
    if row.terms():
        yield letter, index, len(row.terms())
        yield from (("", j, float(c)) for j, c in sorted(row.terms().items()))


def records(model):
    """The body of the file: each record is a letter, then integers and floats."""
    n = len(model.variables)
    for i, row in enumerate(model.rows):
        yield "C", i
        yield from expression_records(row.expression)
    if model.objective:
        yield "O", 0, 0
        yield from expression_records(model.objective.expression)
    yield "x", n
    yield from (("", j, float(v.start)) for j, v in enumerate(model.variables))
    yield ("r",)
    yield from (range_record(row, model.variables) for row in model.rows)
    yield ("b",)
    yield from map(bounds_record, model.variables)
    yield "k", n - 1
    columns = [j for row in model.rows for j in row.terms()]
    yield from (("", sum(column <= j for column in columns)) for j in range(n - 1))
    for i, row in enumerate(model.rows):
        yield from gradient_records("J", i, row)
    if model.objective:
        yield from gradient_records("G", 0, model.objective)


def header(model, binary):
    rows = model.rows
    nonlinear = [row for row in rows if isinstance(row.expression, tuple)]
    pairs = sum(row.complements is not None for row in rows)
    nonlinear_pairs = sum(row.complements is not None for row in nonlinear)
    inside = [j + 1 for row in nonlinear for j in variables_in(row.expression)]
    equations = sum(row.equals is not None for row in rows)
    gradient = len(model.objective.terms()) if model.objective else 0
    return (
        f"{'b' if binary else 'g'}3 1 1 0\n"
        f" {len(model.variables)} {len(rows)} {int(bool(model.objective))} 0 {equations}\n"
        f" {len(nonlinear)} 0 {pairs - nonlinear_pairs} {nonlinear_pairs} 0 0\n"
        f" 0 0\n {max(inside, default=0)} 0 0\n 0 0 0 1\n 0 {model.integers} 0 0 0\n"
        f" {sum(len(row.terms()) for row in rows)} {gradient}\n 0 0\n 0 0 0 0 0\n"
    )


def nl_bytes(model, binary=False):
    def encode(letter, *numbers):
        if binary:
            layout = "".join("i" if isinstance(number, int) else "d" for number in numbers)
            return letter.encode() + struct.pack("=" + layout, *numbers)
        gap = " " if letter.isdigit() and numbers else ""
        return (letter + gap + " ".join(map(repr, numbers)) + "\n").encode()

    return header(model, binary).encode() + b"".join(encode(*record) for record in records(model))


@dataclass
class Solution:
    message: str
    x: list
    code: int


def read_binary_sol(data):
    parts = []
    while data:  # each part stands between two copies of its length
        (size,) = struct.unpack_from("=i", data)
        parts.append(data[4 : 4 + size])
        data = data[8 + size :]
    x = [value for (value,) in struct.iter_unpack("=d", parts[-2])]
    return Solution(parts[1].decode(), x, struct.unpack("=ii", parts[-1])[1])


def read_sol(data):
    if data[4:10] == b"binary":
        return read_binary_sol(data)
    message, rest = data.decode().split("\n\nOptions\n")
    *numbers, last = rest.splitlines()
    options = int(numbers[0])
    count = int(numbers[options + 4])
    return Solution(message, [float(word) for word in numbers[-count:]], int(last.split()[2]))
