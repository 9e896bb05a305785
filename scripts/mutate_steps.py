"""Plant one small fault at a time in the steps, and count how many the tests catch.

    python scripts/mutate_steps.py --seed 1 --count 40 [FILE ...]

Each fault is made in a copy of the package, so the checkout is never changed. It meets the tests
of its own module first, and then those of all the steps.
"""

import argparse
import ast
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
STEPS = ("geocorr/*/steps/*.py", "geocorr/survey/*.py")
STEP_TESTS = ("tests/*/steps", "tests/survey")

OPERATORS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.And: ast.Or, ast.Or: ast.And,
    ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
}  # fmt: skip
OPPOSITES = {"min": "max", "minimum": "maximum", "argmin": "argmax", "fmin": "fmax", "any": "all"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()}


@dataclass(frozen=True)
class Fault:
    """An expression of a file, and what takes its place."""

    path: Path
    node: ast.expr
    replacement: str

    def applied(self) -> bytes:
        """Return the file with the fault in it."""
        lines = self.path.read_bytes().splitlines(keepends=True)
        line = lines[self.node.lineno - 1]
        before, after = line[: self.node.col_offset], line[self.node.end_col_offset :]
        lines[self.node.lineno - 1] = before + f"({self.replacement})".encode() + after
        return b"".join(lines)

    def __str__(self) -> str:
        place = f"{self.path.relative_to(ROOT)}:{self.node.lineno}"
        return f"{place}: {ast.unparse(self.node)} -> {self.replacement}"


def changed(node: ast.AST) -> ast.expr | None:
    """Return a wrong version of an expression, if it is of a kind that has one."""
    match node:
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            return ast.BinOp(left, OPERATORS[type(operator)](), right)
        case ast.BoolOp(operator, values):
            return ast.BoolOp(OPERATORS[type(operator)](), values)
        case ast.Compare(left, [operator], right) if type(operator) in OPERATORS:
            return ast.Compare(left, [OPERATORS[type(operator)]()], right)
        case ast.UnaryOp(ast.Invert() | ast.Not() | ast.USub(), operand):
            return operand
        case ast.Attribute(value, name) if name in OPPOSITES:
            return ast.Attribute(value, OPPOSITES[name])
        case ast.Name(name) if name in OPPOSITES:
            return ast.Name(OPPOSITES[name])
        case ast.Constant(bool(value)):
            return ast.Constant(not value)
        case ast.Constant(int(value) | float(value)):
            return ast.Constant(2 * value or 1)
    return None


def faults_in(path: Path) -> Iterator[Fault]:
    """Yield every one-line fault of a file, apart from those in type annotations."""
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    hints = [getattr(node, name, None) for node in nodes for name in ("annotation", "returns")]
    in_hints = {inner for hint in hints if hint for inner in ast.walk(hint)}
    for node in nodes:
        is_one_line = isinstance(node, ast.expr) and node.lineno == node.end_lineno
        if is_one_line and node not in in_hints and (wrong := changed(node)):
            yield Fault(path, node, ast.unparse(wrong))


def tests_pass(copy: Path, tests: list[Path]) -> bool:
    """Run some tests against the copy of the package."""
    command = [sys.executable, "-m", "pytest", "-xq", "-p", "no:cacheprovider", *map(str, tests)]
    environment = os.environ | {"PYTHONPATH": str(copy)}
    try:
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, timeout=600)
    except subprocess.TimeoutExpired:
        return False
    return done.returncode == 0


def is_caught(fault: Fault, copy: Path, all_tests: list[Path]) -> bool:
    """Plant a fault in the copy, run the tests, and take it out again."""
    module = fault.path.relative_to(ROOT / "geocorr")
    own_tests = ROOT / "tests" / module.with_name(f"test_{module.name}")
    target = copy / "geocorr" / module
    target.write_bytes(fault.applied())
    try:
        if own_tests.exists() and not tests_pass(copy, [own_tests]):
            return True
        return not tests_pass(copy, all_tests)
    finally:
        shutil.copy(fault.path, target)


def main() -> None:
    """Print each fault with its outcome, and the count."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="by default, every step")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=40)
    arguments = parser.parse_args()

    files = arguments.files or sorted(path for pattern in STEPS for path in ROOT.glob(pattern))
    faults = [fault for path in files for fault in faults_in(path.resolve())]
    chosen = random.Random(arguments.seed).sample(faults, min(arguments.count, len(faults)))
    all_tests = sorted(path for pattern in STEP_TESTS for path in ROOT.glob(pattern))
    caught = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copytree(ROOT / "geocorr", copy / "geocorr")
        if not tests_pass(copy, all_tests):
            sys.exit("The steps' tests fail with no fault planted. Mend them first.")
        for fault in chosen:
            outcome = is_caught(fault, copy, all_tests)
            caught += outcome
            print("caught" if outcome else "MISSED", fault, flush=True)
    print(f"{caught} of {len(chosen)} caught")


if __name__ == "__main__":
    main()
