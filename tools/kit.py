#!/usr/bin/env python3
"""Has Z3 judge the formulas and optima that farkas derives. Needs `pip install z3-solver`.

tools/kit.py interpolants FARKAS FOLDER...   each `get-interpolants` in these scripts
tools/kit.py trees FARKAS COUNT              `get-interpolants` on seeded random trees
tools/kit.py eliminate FARKAS COUNT          `get-qe` on seeded random formulas
tools/kit.py nested FARKAS COUNT             the same with quantifiers anywhere
tools/kit.py optima FARKAS COUNT             `get-objectives` on seeded random scripts
tools/kit.py soft FARKAS COUNT               the same with many soft constraints and sums of `ite`
tools/kit.py programs FARKAS COUNT           the same with mixed-integer programs
tools/kit.py pareto FARKAS COUNT             the same with checks along a Pareto front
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
from functools import partial
from pathlib import Path
from typing import Any

import z3  # type: ignore[import-untyped]

SECONDS = 10
SORTS = [["Int"], ["Real"], ["Int", "Real"]]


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
    """Each of Z3's two solvers for arithmetic runs for ever on some small inputs."""
    for arithmetic, milliseconds in [(6, 500), (2, 500), (6, 1000 * SECONDS)]:
        solver = z3.SimpleSolver()
        solver.set("timeout", milliseconds, "arith.solver", arithmetic)
        solver.add(*claims)
        if (answer := str(solver.check())) != "unknown":
            break
    return answer


def symbols(root: Any) -> set[str]:
    found, seen, pending = set(), set(), [root]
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
        output = subprocess.run(
            shlex.split(command), input=script, text=True, capture_output=True, timeout=SECONDS, check=False
        ).stdout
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


def flaws(
    groups: list[Any], sizes: list[int], interpolants: list[Any], tally: Counter[str], may_give_up: bool = False
) -> Iterator[str]:
    """The groups are in post-order, each with the number of those below it."""
    labels, own = [*interpolants, z3.BoolVal(False)], list(map(symbols, groups))
    verdicts = []
    for top, (group, below, label) in enumerate(zip(groups, sizes, labels, strict=True)):
        first, child, children = top - below, top - 1, []
        while child >= first:
            children.append(labels[child])
            child -= sizes[child] + 1
        verdicts.append(verdict(*children, group, z3.Not(label)))
        if verdicts[-1] == "sat" or (verdicts[-1] != "unsat" and not may_give_up):
            yield f"Z3 does not confirm the implication at group {top}"
        if not symbols(label) <= set().union(*own[first : top + 1]) & set().union(*own[:first], *own[top + 1 :]):
            yield f"a symbol is not shared at group {top}"
    tally["Z3 gave up" if "unknown" in verdicts else "judged"] += 1


def judge_interpolants(farkas: str, folders: list[str], tally: Counter[str]) -> Iterator[str]:
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*.smt2")):
        script = path.read_text()
        replies = [reply for reply in items(run(farkas, script, tally)) if reply.startswith("(")]
        asked = list(questions(script))
        if len(replies) != len(asked) or any(reply.startswith("(error") for reply in replies):
            yield f"{path}: {replies}"[:300]
            continue
        for (header, names), reply in zip(asked, replies):
            groups, labels = parse(header, names), parse(header, items(reply[1:-1]))
            yield from (f"{path}: {flaw}" for flaw in flaws(groups, list(range(len(groups))), labels, tally))


def number(rng: random.Random, reach: int) -> str:
    value = rng.choice([-1, 1]) * rng.randint(1, reach)
    return str(value) if value > 0 else f"(- {-value})"


def linear(rng: random.Random, names: list[str]) -> str:
    summands = " ".join(f"(* {number(rng, 4)} {name})" for name in rng.sample(names, rng.randint(1, 3)))
    return f"(+ 0 {summands})"


def formula(rng: random.Random, names: list[str], atoms: int) -> str:
    if atoms == 1:
        relation = rng.choice(["<", "<=", "<=", ">=", ">", "=", "distinct"])
        return f"({relation} {linear(rng, names)} {number(rng, 9)})"
    left, connective = rng.randint(1, atoms - 1), rng.choice(["and", "and", "and", "or", "=>"])
    return f"({connective} {formula(rng, names, left)} {formula(rng, names, atoms - left)})"


def random_tree(rng: random.Random, first: int, count: int) -> tuple[str, list[int]]:
    """The groups from `first` on in SMTInterpol's syntax, and how many are below each."""
    texts: list[str] = []
    sizes: list[int] = []
    while len(sizes) < count - 1:
        text, inner = random_tree(rng, first + len(sizes), rng.randint(1, count - 1 - len(sizes)))
        texts.append(f"({text})" if texts else text)
        sizes += inner
    return " ".join([*texts, f"g{first + count - 1}"]), [*sizes, count - 1]


def judge_trees(farkas: str, arguments: list[str], tally: Counter[str]) -> Iterator[str]:
    """Formulas go to random groups, each of which has its own symbols, until Z3 finds no model."""
    for seed in range(int(arguments[0])):
        rng, names = random.Random(seed), [f"x{i}" for i in range(6)]
        sorts, (tree, sizes) = rng.choice(SORTS), random_tree(rng, 0, rng.randint(3, 7))
        header = "".join(f"(declare-const {name} {rng.choice(sorts)})" for name in names)
        own, parts = [rng.sample(names, 3) for _ in sizes], [[f"(= {it} {it})"] for it in range(len(sizes))]
        while verdict(*parse(header, [part for group in parts for part in group])) == "sat":
            group = rng.randrange(len(sizes))
            while verdict(*parse(header, [*parts[group], part := formula(rng, own[group], 2)])) == "unsat":
                group = rng.randrange(len(sizes))
            parts[group].append(part)
        groups = [f"(and {' '.join(group)})" for group in parts]
        script = header + "".join(f"(assert (! {text} :named g{it}))" for it, text in enumerate(groups))
        script += f"(get-interpolants {tree})"
        if not (reply := run(farkas, script, tally).strip()) or reply.startswith("(error"):
            yield f"{script}: {reply}"
            continue
        labels = parse(header, items(reply[1:-1]))
        found = flaws(parse(header, groups), sizes, labels, tally, may_give_up=True)
        yield from (f"{script}: {flaw}" for flaw in found)
        tally["with symbols"] += sum(bool(symbols(label)) for label in labels)


def judge_eliminations(farkas: str, arguments: list[str], tally: Counter[str]) -> Iterator[str]:
    """Each formula has five variables and seven atoms."""
    for seed in range(int(arguments[0])):
        rng, names = random.Random(seed), [f"x{i}" for i in range(5)]
        sort, count = rng.choice(["Int", "Real"]), rng.randint(1, 3)
        header = "".join(f"(declare-const {name} {sort})" for name in names[count:])
        bound = " ".join(f"({name} {sort})" for name in names[:count])
        question = f"(exists ({bound}) {formula(rng, names, 7)})"
        yield from judge_elimination(farkas, header, question, tally)


def quantified(rng: random.Random, names: list[str], sort: str, atoms: int, depth: int) -> str:
    """A formula with quantifiers nested up to this depth, and with choices, remainders and flags."""
    if depth > 0 and atoms > 1 and rng.random() < 0.65:
        name, flag = f"y{depth}", rng.choice(["", "", "", "(p Bool)"])
        body = quantified(rng, [*names, name], sort, atoms, depth - 1)
        return f"({rng.choice(['exists', 'forall'])} (({name} {sort}) {flag}) {body})"
    if atoms > 1:
        left, connective = rng.randint(1, atoms - 1), rng.choice(["and", "and", "or", "=>", "xor", "=", "ite p"])
        first, second = (quantified(rng, names, sort, it, depth) for it in (left, atoms - left))
        return f"({connective} {first} {second})"
    a, b, c = (rng.choice([name, name, f"(* {number(rng, 3)} {name})"]) for name in rng.choices(names, k=3))
    sides = [f"(+ {a} {b})"] * 4 + [a, f"(abs {a})", f"(ite (< {a} {b}) {c} 1)", f"(ite p {a} {b})"]
    sides += [f"(mod (+ {a} {b}) {rng.randint(2, 3)})", f"(div {a} 2)"] if sort == "Int" else []
    relation = rng.choice(["<", "<=", ">=", ">", "=", "distinct"])
    return "p" if rng.random() < 0.1 else f"({relation} {rng.choice(sides)} {number(rng, 3)})"


def judge_nested(farkas: str, arguments: list[str], tally: Counter[str]) -> Iterator[str]:
    """A third each with all methods, without listing cubes, and without test points."""
    for seed in range(int(arguments[0])):
        rng = random.Random(seed)
        sort, flags = rng.choice(["Int", "Real"]), rng.choice(["", "--disable listing", "--disable test-points"])
        header = f"(declare-const a {sort})(declare-const b {sort})(declare-const p Bool)"
        question = quantified(rng, ["a", "b"], sort, rng.randint(3, 8), 3)
        yield from judge_elimination(f"{farkas} {flags}", header, question, tally)


def judge_elimination(farkas: str, header: str, question: str, tally: Counter[str]) -> Iterator[str]:
    reply = run(farkas, f"{header}(get-qe {question})", tally)
    if reply.startswith("(error") or not reply or "exists" in reply or "forall" in reply:
        yield f"{farkas}: {header}{question}: {reply}"
        return
    original, result = parse(header, [question, reply])
    verdicts = [quantified_verdict(original, z3.Not(result)), quantified_verdict(result, z3.Not(original))]
    tally["Z3 gave up" if "unknown" in verdicts else "judged"] += 1
    tally["with symbols"] += bool(symbols(result))
    if "sat" in verdicts:
        yield f"{farkas}: {header}{question}: Z3 refutes {reply}"


def quantified_verdict(*claims: Any) -> str:
    for tactic in ["smt", "qsat", "qe"]:
        solver = z3.TryFor(z3.Then("simplify", tactic, "smt"), 300).solver()
        solver.add(*claims)
        if (answer := str(solver.check())) != "unknown":
            break
    return answer


# Declarations, assertions, and for each objective its commands, its term and 1 or -1.
Optimisation = tuple[str, list[str], list[tuple[str, str, int]]]


def soft_constraints(wishes: list[tuple[str, str]], name: str) -> tuple[str, str, int]:
    commands = "".join(f"(assert-soft {wish} :weight {weight} :id {name})" for wish, weight in wishes)
    return commands, f"(+ {' '.join(f'(ite {wish} 0 {weight})' for wish, weight in wishes)})", -1


def random_penalties(rng: random.Random) -> Optimisation:
    header, assertions, _ = random_optimisation(rng)
    header += "".join(f"(declare-const p{it} Bool)(declare-const cost{it} Real)" for it in range(6))

    def wish() -> str:
        flags = [rng.choice([f"p{it}", f"(not p{it})"]) for it in rng.sample(range(6), 2)]
        atom = formula(rng, ["x0", "x1", "x2", "x3"], 1)
        return rng.choice([flags[0], atom, f"({rng.choice(['and', 'or'])} {flags[0]} {rng.choice([flags[1], atom])})"])

    assertions += [f"(or {wish()} {wish()})" for _ in range(rng.randint(0, 4))]
    objectives = []
    for index in range(rng.randint(1, 3)):
        weights = rng.choice([["1"], ["1", "2", "3"], ["0", "0.5", "(- 2)", "7"], [str(it) for it in range(1, 60)]])
        wishes = [(wish(), rng.choice(weights)) for _ in range(rng.randint(5, 25))]
        if rng.random() < 0.6:
            objectives.append(soft_constraints(wishes, f"g{index}"))
            continue
        others = ["0", "0", number(rng, 5), f"(ite {wish()} {number(rng, 5)} 1)"]
        term = f"(+ {' '.join(f'(ite {it} {weight} {rng.choice(others)})' for it, weight in wishes)})"
        if rng.random() < 0.3:
            assertions.append(f"(= cost{index} {term})")
            term = f"cost{index}"
        sign = rng.choice([1, -1])
        objectives.append((f"({'maximize' if sign > 0 else 'minimize'} {term})", term, sign))
    return header, assertions, objectives


def random_program(rng: random.Random) -> Optimisation:
    """Flows with fixed charges, in balances and knapsacks: just large enough to need cuts."""
    arcs = range(rng.randint(7, 10))
    header = "".join(f"(declare-const x{it} Real)(declare-const y{it} Int)" for it in arcs)
    assertions = [f"(<= 0 y{it} {rng.choice([1, 1, 3])})" for it in arcs]
    assertions += [f"(<= 0 x{it} (* {rng.choice([7.5, 20, 33, 1000])} y{it}))" for it in arcs]
    for _ in range(rng.randint(3, 5)):
        flows = " ".join(f"(* {rng.choice([1, 1, 2.5, '(- 1)'])} x{it})" for it in rng.sample(arcs, 4))
        assertions.append(f"({rng.choice(['=', '>=', '>'])} (+ {flows}) {rng.randint(5, 40)})")
    for _ in range(2):
        load = " ".join(f"(* {rng.randint(3, 30)} y{it})" for it in arcs)
        assertions.append(f"({rng.choice(['<=', '>='])} (+ {load}) {rng.randint(50, 130)})")
    cost = f"(+ {' '.join(f'(* {rng.randint(0, 4)} x{it}) (* {rng.randint(10, 90)} y{it})' for it in arcs)})"
    return header, assertions, [(f"(minimize {cost})", cost, -1)]


def random_optimisation(rng: random.Random) -> Optimisation:
    names, sorts = ["x0", "x1", "x2", "x3"], rng.choice(SORTS)
    header = "".join(f"(declare-const {name} {rng.choice(sorts)})" for name in names)
    assertions = [formula(rng, names, rng.randint(1, 4)) for _ in range(rng.randint(1, 3))]
    assertions += [f"(<= (- 9) {name} 9)" for name in names if rng.random() < 0.85]
    objectives = []
    for index in range(rng.randint(1, 3)):
        term, sign = linear(rng, names), rng.choice([1, -1])
        if rng.random() < 0.2:
            term = f"(ite {formula(rng, names, 1)} {term} (abs {linear(rng, names)}))"
        if rng.random() < 0.25:
            wishes = [(formula(rng, names, 2), str(rng.randint(1, 5))) for _ in range(4)]
            objectives.append(soft_constraints(wishes, f"g{index}"))
        else:
            objectives.append((f"({'maximize' if sign > 0 else 'minimize'} {term})", term, sign))
    return header, assertions, objectives


def claims_of_optimum(term: str, sign: int, optimum: str) -> tuple[str, str]:
    """A formula that has a solution, and one that has none, if this is the optimum."""
    if optimum in ("oo", "(* (- 1) oo)"):
        return f"(> (* {sign} {term}) 1000000)", "false"
    gain = f"(* {sign} (- {term} (let ((epsilon 0.0)) {optimum})))"
    return (
        (f"(> {gain} (- 0.000001))", f"(>= {gain} 0)")
        if "epsilon" in optimum
        else (f"(= {gain} 0)", f"(> {gain} 0)")
    )


def judge_optima(
    generate: Callable[[random.Random], Optimisation], farkas: str, arguments: list[str], tally: Counter[str]
) -> Iterator[str]:
    """Z3 is asked only for satisfiability, which it decides more reliably than optima."""
    for seed in range(int(arguments[0])):
        rng = random.Random(seed)
        (header, facts, objectives), priority = generate(rng), rng.choice(["lex", "box"])
        commands = "".join(f"(assert {fact})" for fact in facts) + "".join(it[0] for it in objectives)
        script = f"(set-option :opt.priority {priority}){header}{commands}(check-sat)(get-objectives)"
        answer, *replies = items(run(farkas, script, tally))
        tally[answer] += 1
        expected = [(verdict(*parse(header, facts)), answer)]
        for (_, term, sign), pair in (
            zip(objectives, items(replies[0][1:-1])[1:], strict=True) if answer == "sat" else []
        ):
            optimum = items(pair[1:-1])[-1]
            reached, beyond = claims_of_optimum(term, sign, optimum)
            expected += [
                (verdict(*parse(header, [*facts, claim])), right)
                for claim, right in [(reached, "sat"), (beyond, "unsat")]
            ]
            kind = "approached" if "epsilon" in optimum else "unbounded" if "oo" in optimum else "attained"
            facts += [reached] if priority == "lex" and kind == "attained" else []
            tally[kind] += 1
        tally["Z3 gave up"] += any(found == "unknown" for found, _ in expected)
        if any(found not in (right, "unknown") for found, right in expected):
            yield f"{script}: Z3 refutes {answer} {replies}"


def judge_fronts(farkas: str, arguments: list[str], tally: Counter[str]) -> Iterator[str]:
    """Each point must be new, attained and not dominated. After the last, all else must be dominated."""
    for seed in range(int(arguments[0])):
        header, facts, objectives = random_optimisation(random.Random(seed))
        commands = "".join(f"(assert {fact})" for fact in facts) + "".join(it[0] for it in objectives)
        script = f"(set-option :opt.priority pareto){header}{commands}{'(check-sat)(get-objectives)' * 12}"
        replies = items(run(farkas, script, tally))
        solution, gains = z3.And(parse(header, facts)), [f"(* {it[2]} {it[1]})" for it in objectives]
        own = [it.arg(0) for it in parse(header, [f"(= (+ 0.0 {gain}) 0.0)" for gain in gains])]
        expected = [(verdict(solution), replies[0])]
        is_new: list[Any] = []
        for answer, reply in zip(replies[::2], replies[1::2], strict=True):
            if answer != "sat":
                expected.append((verdict_on_the_rest(solution, own, is_new), answer))
                tally["complete"] += 1
                break
            if "oo" in reply or "epsilon" in reply:
                expected.append((verdict_on_the_rest(solution, own, []), "unsat"))
                continue
            values = [items(pair[1:-1])[-1] for pair in items(reply[1:-1])[1:]]
            point = [f"(= (* {it[2]} 1.0 {value}) 0.0)" for it, value in zip(objectives, values, strict=True)]
            pairs = [(gain, it.arg(0)) for gain, it in zip(own, parse("", point))]
            expected.append((verdict(solution, *is_new, *(a == b for a, b in pairs)), "sat"))
            is_new.append(z3.Or([a > b for a, b in pairs]))
            expected.append((verdict(solution, is_new[-1], *(a >= b for a, b in pairs)), "unsat"))
            tally["points"] += 1
        tally["Z3 gave up" if any(found == "unknown" for found, _ in expected) else "judged"] += 1
        if any(found not in (right, "unknown") for found, right in expected):
            yield f"{script}: Z3 refutes {replies}"


def verdict_on_the_rest(solution: Any, gains: list[Any], is_new: list[Any]) -> str:
    """Whether there is a solution that is new and that none dominates."""
    if verdict(solution, *is_new) == "unsat":
        return "unsat"
    constants = z3.z3util.get_vars(z3.And(solution, z3.Sum(gains) == 0))
    twins = [(it, z3.FreshConst(it.sort())) for it in constants]
    pairs = [(z3.substitute(gain, *twins), gain) for gain in gains]
    better = z3.And(z3.substitute(solution, *twins), z3.Or([a > b for a, b in pairs]), *(a >= b for a, b in pairs))
    return quantified_verdict(solution, *is_new, z3.ForAll([it[1] for it in twins], z3.Not(better)))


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
        "trees": judge_trees,
        "eliminate": judge_eliminations,
        "nested": judge_nested,
        "optima": partial(judge_optima, random_optimisation),
        "soft": partial(judge_optima, random_penalties),
        "programs": partial(judge_optima, random_program),
        "pareto": judge_fronts,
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
