#!/usr/bin/env python3
"""Has Z3 judge the C++ example on seeded random integer problems. Needs `pip install z3-solver`.

tools/propagator.py PROGRAM COUNT

A problem grows in rounds. Each is solved under assumptions, first with a step limit and then without.
Each verdict is compared with Z3's, and each model is evaluated on the clauses.
"""

import operator
import random
import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import z3  # type: ignore[import-untyped]

Clauses = list[list[int]]

SECONDS = 20
RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


@dataclass
class Atom:
    coefficients: list[int]
    relation: str
    bound: int

    def holds(self, values: Sequence[Any]) -> Any:
        """A Boolean on integers, and a formula on Z3's terms."""
        total = sum(factor * value for factor, value in zip(self.coefficients, values, strict=True))
        return RELATIONS[self.relation](total, self.bound)


class Problem:
    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        # One in five is large enough for a long Boolean search.
        self.is_large = seed % 5 == 4
        self.integers = rng.randint(12, 16) if self.is_large else rng.randint(2, 6)
        self.atoms: list[Atom] = []
        self.clauses: Clauses = []
        self.rounds: list[Clauses] = []
        self.lines = [f"integers {self.integers}"]
        for _ in range(3):
            self.grow()
            assumptions = self.literals(rng.randint(0, 2))
            for steps in (rng.randint(1, 300), 0):
                self.write("steps", steps)
                self.write("solve", *assumptions)
            self.rounds.append(self.clauses + [[lit] for lit in assumptions])

    def write(self, *words: object) -> None:
        self.lines.append(" ".join(map(str, words)))

    def literals(self, count: int) -> list[int]:
        return [self.rng.choice((1, -1)) * self.rng.randint(1, len(self.atoms)) for _ in range(count)]

    def grow(self) -> None:
        rng = self.rng
        count = 60 if self.is_large else rng.randint(2, 8)
        for _ in range(count):
            used = rng.sample(range(self.integers), min(self.integers, rng.randint(2, 3)))
            factors = [rng.choice((1, -1)) * rng.randint(1, 7) * (at in used) for at in range(self.integers)]
            atom = Atom(factors, rng.choice([*RELATIONS, "<=", ">="]), rng.randint(-20, 20))
            self.atoms.append(atom)
            self.write("atom", *factors, atom.relation, atom.bound)
        for _ in range(count * 3 // 2 if self.is_large else count):
            self.clauses.append(self.literals(3 if self.is_large else rng.randint(1, 3)))
            self.write("clause", *self.clauses[-1])

    def is_model(self, clauses: Clauses, values: list[int]) -> bool:
        truths = [atom.holds(values) for atom in self.atoms]
        return all(any(truths[abs(lit) - 1] == (lit > 0) for lit in clause) for clause in clauses)

    def verdict_of_z3(self, clauses: Clauses) -> str:
        integers = z3.IntVector("x", self.integers)
        atoms = [atom.holds(integers) for atom in self.atoms]
        solver = z3.SimpleSolver()
        solver.set(timeout=1000 * SECONDS)
        for clause in clauses:
            solver.add(z3.Or([atoms[lit - 1] if lit > 0 else z3.Not(atoms[-lit - 1]) for lit in clause]))
        return str(solver.check())


def judge(program: str, problem: Problem, tally: Counter[str]) -> Iterator[str]:
    script = "\n".join(problem.lines)
    try:
        result = subprocess.run(
            shlex.split(program), input=script, text=True, capture_output=True, timeout=SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        yield "no answer in time"
        return
    answers = result.stdout.splitlines()
    if result.returncode != 0 or len(answers) != 2 * len(problem.rounds):
        yield f"exit code {result.returncode} after {len(answers)} answers: {result.stderr}"
    for clauses, limited, unlimited in zip(problem.rounds, answers[::2], answers[1::2], strict=False):
        expected = problem.verdict_of_z3(clauses)
        tally["stopped"] += limited == "unknown"
        tally["Z3 gave up"] += expected == "unknown"
        for answer in [unlimited] if limited == "unknown" else [limited, unlimited]:
            verdict, *values = answer.split()
            tally[verdict] += 1
            if verdict == "sat" and not problem.is_model(clauses, [int(it) for it in values]):
                yield f"no model: {answer}"
            if verdict == "unknown" or expected not in (verdict, "unknown"):
                yield f"{verdict}, but Z3 says {expected}"


def main() -> int | str | None:
    if len(sys.argv) != 3:
        return __doc__
    tally: Counter[str] = Counter()
    for seed in range(int(sys.argv[2])):
        for finding in judge(sys.argv[1], Problem(seed), tally):
            tally["findings"] += 1
            print(f"seed {seed}: {finding}", flush=True)
    print(dict(tally))
    return min(tally["findings"], 1)


if __name__ == "__main__":
    sys.exit(main())
