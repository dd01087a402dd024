#!/usr/bin/env python3
"""Has Z3 judge the formulas that farkas derives. Needs `pip install z3-solver`.

    tools/kit.py interpolants FARKAS FOLDER...   each `get-interpolants` in these scripts
    tools/kit.py eliminate FARKAS COUNT          `get-qe` on seeded random formulas
    tools/kit.py systems CHECKER FOLDER          the model checker, against each `; verdict:` line
"""

import random
import re
import shlex
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import z3  # type: ignore[import-untyped]

SECONDS = 10


def items(text: str) -> list[str]:
    """The outermost s-expressions of a text."""
    found, depth, start = [], 0, 0
    for token in re.finditer(r'[()]|\|[^|]*\||;.*|"[^"]*"|[^\s()]+', text):
        start = token.start() if depth == 0 else start
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0 and not token[0].startswith(";"):
            found.append(text[start : token.end()])
    return found


def verdict(*claims: Any) -> str:
    solver = z3.SimpleSolver()
    solver.set(timeout=1000 * SECONDS)
    solver.add(*claims)
    return str(solver.check())


def symbols(formula: Any) -> set[str]:
    found, seen, pending = set(), set(), [formula]
    while pending:
        term = pending.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            pending += term.children()
            if z3.is_const(term) and term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
                found.add(str(term))
    return found


def parse(header: str, terms: list[str]) -> list[Any]:
    return list(z3.parse_smt2_string(header + "".join(f"(assert {term})" for term in terms)))


def run(command: str, script: str, tally: Counter[str]) -> str:
    start = time.monotonic()
    try:
        output = subprocess.run(shlex.split(command), input=script, text=True, capture_output=True, timeout=SECONDS, check=False).stdout
    except subprocess.TimeoutExpired:
        output = "(error timeout)"
    tally["longest ms"] = max(tally["longest ms"], round(1000 * (time.monotonic() - start)))
    return output


def questions(script: str) -> Iterator[tuple[str, list[str]]]:
    """For each `get-interpolants`: a header in which the names are definitions, and the groups."""
    scopes: list[list[str]] = [[]]
    for command in items(script):
        head, *arguments = items(command[1:-1])
        if head == "push":
            scopes += [[] for _ in range(int(arguments[0]))]
        elif head == "pop":
            del scopes[len(scopes) - int(arguments[0]) :]
        elif head.startswith(("declare-", "define-")):
            scopes[-1].append(command)
        elif head == "assert":
            _, term, _, name = items(arguments[0][1:-1])
            scopes[-1].append(f"(define-fun {name} () Bool {term})")
        elif head == "get-interpolants":
            yield "".join(line for scope in scopes for line in scope), arguments


def judge_interpolants(farkas: str, folders: list[str], tally: Counter[str]) -> Iterator[str]:
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*.smt2")):
        script = path.read_text()
        replies = [reply for reply in items(run(farkas, script, tally)) if reply.startswith("(")]
        asked = list(questions(script))
        if len(replies) != len(asked) or any(reply.startswith("(error") for reply in replies):
            yield f"{path}: {replies}"[:300]
            continue
        for (header, names), reply in zip(asked, replies):
            groups, sequence = parse(header, names), parse(header, items(reply[1:-1]))
            chain, own = [z3.BoolVal(True), *sequence, z3.BoolVal(False)], list(map(symbols, groups))
            for cut, (group, before, after) in enumerate(zip(groups, chain[:-1], chain[1:], strict=True), 1):
                if verdict(before, group, z3.Not(after)) != "unsat":
                    yield f"{path}: Z3 does not confirm the implication at cut {cut}"
                if not symbols(after) <= set().union(*own[:cut]) & set().union(*own[cut:]):
                    yield f"{path}: a symbol is not shared at cut {cut}"
        tally["judged"] += 1


def random_question(rng: random.Random) -> tuple[str, str, str]:
    """Declarations, bound variables and a body: five variables and seven atoms."""
    sort = rng.choice(["Int", "Real"])
    names, count = [f"x{i}" for i in range(5)], rng.randint(1, 3)

    def number(reach: int) -> str:
        value = rng.choice([-1, 1]) * rng.randint(1, reach)
        return str(value) if value > 0 else f"(- {-value})"

    def formula(atoms: int) -> str:
        if atoms == 1:
            terms = " ".join(f"(* {number(4)} {name})" for name in rng.sample(names, rng.randint(1, 3)))
            return f"({rng.choice(['<', '<=', '<=', '>=', '>', '=', 'distinct'])} (+ 0 {terms}) {number(9)})"
        left = rng.randint(1, atoms - 1)
        return f"({rng.choice(['and', 'and', 'and', 'or', '=>'])} {formula(left)} {formula(atoms - left)})"

    header = "".join(f"(declare-const {name} {sort})" for name in names[count:])
    return header, " ".join(f"({name} {sort})" for name in names[:count]), formula(7)


def judge_eliminations(farkas: str, arguments: list[str], tally: Counter[str]) -> Iterator[str]:
    for seed in range(int(arguments[0])):
        header, bound, body = random_question(random.Random(seed))
        script = f"{header}(get-qe (exists ({bound}) {body}))"
        reply = run(farkas, script, tally)
        if reply.startswith("(error") or not reply:
            yield f"{script}: {reply}"
            continue
        original, result = parse(header, [f"(exists ({bound}) {body})", reply])
        verdicts = [verdict(original, z3.Not(result))]
        for tactic in ["qsat", "qe", "smt"]:
            solver = z3.TryFor(z3.Then("simplify", tactic, "smt"), 1000).solver()
            solver.add(result, z3.Not(original))
            if (answer := str(solver.check())) != "unknown":
                break
        verdicts.append(answer)
        tally["Z3 gave up" if "unknown" in verdicts else "judged"] += 1
        if "sat" in verdicts:
            yield f"{script}: Z3 refutes {reply}"


def judge_systems(checker: str, folders: list[str], tally: Counter[str]) -> Iterator[str]:
    for path in sorted(Path(folders[0]).glob("*.smt2")):
        known = re.findall(r"^; verdict: (\w+)", path.read_text(), re.MULTILINE)
        answer = run(f"{checker} {shlex.quote(str(path))}", "", tally).partition("\n")[0]
        tally[answer] += 1
        if not answer or {answer, *known} == {"safe", "unsafe"}:
            yield f"{path}: {answer or 'no answer'}"


def main() -> int | str | None:
    judges: dict[str, Callable[[str, list[str], Counter[str]], Iterator[str]]] = {
        "interpolants": judge_interpolants,
        "eliminate": judge_eliminations,
        "systems": judge_systems,
    }
    if len(sys.argv) < 4 or sys.argv[1] not in judges:
        return __doc__
    tally: Counter[str] = Counter()
    for finding in judges[sys.argv[1]](sys.argv[2], sys.argv[3:], tally):
        tally["findings"] += 1
        print(finding, flush=True)
    print(dict(tally))
    return min(tally["findings"], 1)


if __name__ == "__main__":
    sys.exit(main())
