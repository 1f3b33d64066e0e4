"""Turns the twin's functions into C, where a variable can be given any type and a large vector takes milliseconds.

The twin uses a small part of Python, and only that part is known here. runtime.h has the macros.
A call such as `double(a + b)` or `int16(j * n)` marks an operation that is carried out in that type.
"""

import ast
from collections.abc import Mapping

from .source import functions

REAL_TYPES = ("single", "double", "extended")
INTEGER_TYPES = ("int8", "uint8", "int16", "uint16")
INTEGER_ARRAYS = ("order", "basis", "pivots", "first", "last")
# A parameter that stands for part of an array has that array's type.
ALIASES = {"column": "columns", "divisor": "columns"}
SLOTS = ("entry", *functions())

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "/"}
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}

Held = Mapping[str, str]
"""The types that differ from the listing's, by "function: scalar", "array" or "offset in matrix"."""


class Function:
    """One function's variables, each with a shape ("scalar", "vector" or "matrix"), and its text in C."""

    def __init__(self, tree: ast.FunctionDef, held: Held) -> None:
        self.tree, self.held = tree, held
        self.shapes: dict[str, str] = {}
        self.reals: set[str] = set()
        self.parameters = [argument.arg for argument in tree.args.args]
        for argument in tree.args.args:
            annotation = ast.unparse(argument.annotation or ast.Name("int"))
            shape = {"Vector": "vector", "Matrix": "matrix"}.get(annotation, "scalar")
            is_real = annotation == "Any" or (shape != "scalar" and argument.arg not in INTEGER_ARRAYS)
            self._declare(argument.arg, shape, is_real)
        # From the unaltered function, so that a dropped assignment leaves its variable declared.
        original = ast.walk(functions()[tree.name])
        for node in sorted((node for node in original if isinstance(node, ast.stmt)), key=lambda node: node.lineno):
            if isinstance(node, ast.For):
                self._declare(ast.unparse(node.target), "scalar", False)
            for target, value in _assignments(node):
                if isinstance(target, ast.Name) and target.id not in self.shapes:
                    shape = {"filled": "vector", "matrix": "matrix"}.get(_called(value), "scalar")
                    is_real = self.is_real(value) if shape == "scalar" else target.id not in INTEGER_ARRAYS
                    self._declare(target.id, shape, is_real)

    def _declare(self, name: str, shape: str, is_real: bool) -> None:
        self.shapes[name] = shape
        self.reals |= {name} if is_real else set()

    def is_real(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Subscript):
            return self.is_real(node.value)
        if isinstance(node, ast.BinOp):
            return self.is_real(node.left) or self.is_real(node.right)
        if isinstance(node, ast.Call):
            return _called(node) not in SLOTS and self.is_real(node.args[0])
        return isinstance(node, ast.Name) and (node.id == "zero" or node.id in self.reals)

    def key(self, name: str) -> str:
        """An array is one variable in all the functions that it passes through."""
        return f"{self.tree.name}: {name}" if self.shapes[name] == "scalar" else ALIASES.get(name, name)

    def element_type(self, name: str) -> str:
        return self.held.get(self.key(name), "real" if name in self.reals else "integer")

    def declaration(self, name: str) -> str:
        element = self.element_type(name)
        return f"{element} {name}" if self.shapes[name] == "scalar" else f"{element}_array {name}"

    def signature(self, name: str) -> str:
        returned = "void" if ast.unparse(self.tree.returns or ast.Constant(None)) == "None" else "integer"
        return f"{returned} {name}({', '.join(map(self.declaration, self.parameters))})"

    def text(self) -> str:
        """The definition, with NAME for its name."""
        unset = {name: "UNSET_REAL" if name in self.reals else "UNSET_INTEGER" for name in self.shapes}
        declarations = [
            self.declaration(name) + (f" = {unset[name]};" if shape == "scalar" else ";")
            for name, shape in self.shapes.items()
            if name not in self.parameters
        ]
        signature = self.signature("NAME")
        ending = "" if signature.startswith("void") else "fail();"
        return "\n".join([signature, "{", *declarations, self._block(self.tree.body), ending, "}"])

    def _block(self, body: list[ast.stmt]) -> str:
        return "{\n" + "\n".join(map(self._statement, body)) + "\n}"

    def _statement(self, node: ast.stmt) -> str:
        match node:
            case ast.Assign():
                return " ".join(self._assignment(target, value) for target, value in _assignments(node))
            case ast.If(test, body, otherwise):
                return f"if ({self._code(test)}) {self._block(body)} else {self._block(otherwise)}"
            case ast.While(test, body):
                return f"while (SPEND && {self._code(test)}) {self._block(body)}"
            case ast.For(ast.Name(name), ast.Call(args=[first, last, *step]), body):
                macro = "DOWN" if step and ast.unparse(step[0]) == "-1" else "UP"
                return f"{macro}({name}, {self._code(first)}, {self._code(last)}) {self._block(body)}"
            case ast.Expr(value):
                return f"{self._code(value)};"
            case ast.Return(value) if value:
                return f"return {self._code(value)};"
            case ast.Break():
                return "break;"
            case ast.Pass():
                return ";"
        raise NotImplementedError(ast.unparse(node))

    def _assignment(self, target: ast.expr, value: ast.expr) -> str:
        match target, value:
            case ast.Name(name), ast.Call(ast.Name("filled"), [length, _]):
                return f"ALLOCATE({name}, {self._code(length)}, 1);"
            case ast.Name(name), ast.Call(ast.Name("matrix"), [rows, columns]):
                return f"ALLOCATE({name}, {self._code(rows)}, {self._code(columns)});"
            case ast.Subscript(ast.Name(name), ast.Slice()), ast.Call(ast.Name("vector"), [ast.List(items)]):
                return "{ integer place = 0; " + " ".join(self._append(name, item) for item in items) + " }"
            case ast.Subscript(array, ast.Slice()), _:
                return f"COPY({self._code(array)}, {self._code(value)});"
        return f"{self._code(target)} = {self._code(value)};"

    def _append(self, name: str, item: ast.expr) -> str:
        match item:
            case ast.Starred(ast.Subscript(ast.Name(source), ast.Slice(first))) if first:
                loop = f"for (integer from = {self._code(first)}; from <= {source}.rows; from++)"
                return f"{loop} {{ place++; AT({name}, place) = AT({source}, from); }}"
        return f"place++; AT({name}, place) = {self._code(item)};"

    def _code(self, node: ast.expr) -> str:
        match node:
            case ast.Name(name):
                return name
            case ast.Constant(value):
                return str(int(value))
            case ast.Subscript(ast.Name(name), index) if self.shapes[name] == "matrix":
                return f"COLUMN({name}, {self._code(index)}, {self.held.get(f'offset in {name}', 'integer')})"
            case ast.Subscript(array, index):
                return f"AT({self._code(array)}, {self._code(index)})"
            case ast.UnaryOp(ast.Not(), operand):
                return f"(!{self._code(operand)})"
            case ast.BoolOp(ast.And(), operands):
                return f"({' && '.join(map(self._code, operands))})"
            case ast.Compare(left, [operator], [right]):
                return f"({self._code(left)} {_COMPARISONS[type(operator)]} {self._code(right)})"
            case ast.BinOp(left, ast.Div() | ast.FloorDiv(), right) if not self.is_real(node):
                return f"quotient({self._code(left)}, {self._code(right)})"
            case ast.BinOp(left, operator, right):
                return f"({self._code(left)} {_OPERATORS[type(operator)]} {self._code(right)})"
            case ast.Call(ast.Name(name), [ast.BinOp(left, operator, right)]) if name in REAL_TYPES:
                return f"(({name}){self._code(left)} {_OPERATORS[type(operator)]} ({name}){self._code(right)})"
            case ast.Call(ast.Name(name), [operand]) if name in INTEGER_TYPES:
                return f"(({name}){self._code(operand)})"
            case ast.Call(ast.Name(name), arguments):
                return f"{self._callee(name)}({', '.join(map(self._code, arguments))})"
        raise NotImplementedError(ast.unparse(node))

    def _callee(self, name: str) -> str:
        return pointer_to(name, self.held) if name in SLOTS else name.upper()


def pointer_to(name: str, held: Held) -> str:
    """Functions call each other through a table, so that mutants share those that they leave alone."""
    return f"(({Function(functions()[name], held).signature('(*)')})slots[{SLOTS.index(name)}])"


def entry_text(held: Held) -> str:
    """The function that copies a case into arrays of the mutant's types, runs the routine, and copies the answer."""
    lwmed, bl1 = (Function(functions()[name], held) for name in ("lwmed", "bl1"))
    arrays = [*map(bl1.declaration, ("x", "y", "coef", "basis")), *map(lwmed.declaration, lwmed.parameters[1:])]
    callees = ", ".join(pointer_to(name, held) for name in ("lwmed", "bl1s", "bl1"))
    return f"void NAME(ENTRY_PARAMETERS) {{ {'; '.join(arrays)}; ENTRY_BODY({callees}) }}"


def _called(node: ast.expr) -> str:
    return ast.unparse(node.func) if isinstance(node, ast.Call) else ""


def _assignments(node: ast.stmt) -> list[tuple[ast.expr, ast.expr]]:
    match node:
        case ast.Assign([ast.Tuple(targets)], ast.GeneratorExp(value)):
            return [(target, value) for target in targets]
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            return list(zip(targets, values, strict=True))
        case ast.Assign([target], value):
            return [(target, value)]
    return []
