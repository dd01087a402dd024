#!/usr/bin/env python3
"""Hunts for wrong answers and crashes with seeded random SMT-LIB scripts.

    tools/fuzz.py scripts   --count 1000    incremental scripts with every operator
    tools/fuzz.py long      --count 1000    long sequences of push, pop and assumptions on clauses
    tools/fuzz.py unbounded --count 1000    small unbounded integer and mixed conjunctions
    tools/fuzz.py chains    --count 1000    deep unrollings, with questions after some of the steps
    tools/fuzz.py differences --count 1000  clauses on differences in scopes, with a few longer sums
    tools/fuzz.py reader    --count 1000    damaged scripts: any reply but a crash or a hang

Every script runs under `farkas --check`, most with a random set of techniques off. The verdicts
are compared with Z3's, and Z3 confirms each unsat core and reads each model back. A script on which
something is off is kept, and named with its switches.
Needs `pip install z3-solver`, except for `reader`.
"""

import argparse
import collections
import pathlib
import random
import re
import shlex
import subprocess
import sys
import tempfile
import time

EDGES = [2 ** 31, 2 ** 32, 2 ** 63, 2 ** 64, 2 ** 127]


def numeral(value):
    return str(value) if value >= 0 else f"(- {-value})"


class Script:
    """A random script, with a stand-alone problem for Z3 at each of its checks."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.commands = ["(set-option :produce-unsat-cores true)"]
        # By scope: symbols by sort, declarations, definitions, and (name, term) assertions.
        self.scopes = [self.new_scope()]
        self.checks = []
        self.fresh = 0
        self.edginess = self.random.choice([0, 0, 0.05, 0.3])
        self.repetition = self.random.choice([0, 0.1, 0.35])
        self.sorts = self.random.choice([["Int"], ["Real"], ["Int", "Real"]])

    @staticmethod
    def new_scope():
        return collections.defaultdict(list)

    def visible(self, key):
        return [item for scope in self.scopes for item in scope[key]]

    def name(self, prefix):
        self.fresh += 1
        return f"|{prefix} {self.fresh}|" if self.random.random() < 0.1 else f"{prefix}{self.fresh}"

    def integer(self):
        if self.random.random() < self.edginess:
            return self.random.choice([1, -1]) * self.random.choice(EDGES) + self.random.randint(-2, 2)
        return self.random.randint(-6, 6)

    def constant(self, sort):
        if sort == "Int":
            return numeral(self.integer())
        return self.random.choice([
            f"(/ {numeral(self.integer())} {abs(self.integer()) or 1})",
            f"{abs(self.integer())}.{self.random.choice(['0', '5', '25'])}"])

    def divisor(self):
        return numeral(0 if self.random.random() < 0.08 else self.integer() or 2)

    def term(self, sort, depth, bound=()):
        """Often an earlier term again, as the solver's tables remember what they have seen."""
        earlier = self.visible(f"{sort} terms")
        if earlier and self.random.random() < self.repetition:
            return self.random.choice(earlier)
        term = self.new_term(sort, depth, bound)
        if not bound and depth > 0 and len(term) < 150:
            self.scopes[-1][f"{sort} terms"].append(term)
        return term

    def switch(self, sort):
        """A chain of `ite`s that test one choice among numbers."""
        def number():
            return str(self.random.randrange(4)) + (".0" if sort == "Real" else "")

        def condition():
            return self.term("Bool", 0)

        def chain(depth):
            result = self.random.choice(["s", "s", number(), f"(- {number()} s)"])
            for _ in range(self.random.randint(1, 1 + 2 * depth)):
                test = f"(= s {number()})"
                value = self.random.choice([number(), f"(ite {condition()} {number()} {chain(0) if depth else 's'})"])
                result = self.random.choice([f"(ite {test} {value} {result})", f"(ite (not {test}) {result} {value})"])
            return result

        subject = f"(ite {condition()} {number()} (ite {condition()} {number()} {number()}))"
        return f"({self.random.choice(['=', '=', '<='])} (let ((s {subject})) {chain(1)}) {number()})"

    def extension(self, sub, number):
        pick, flags = self.random.choice, [sub("Bool") for _ in range(self.random.randint(1, 3))]
        weights = " ".join(str(self.random.randint(1, 4)) for _ in flags)
        return pick([
            lambda: f"({pick(['implies', 'iff'])} {flags[0]} {sub('Bool')})",
            lambda: f"((_ {pick(['at-most', 'at-least'])} {self.random.randrange(3)}) {' '.join(flags)})",
            lambda: f"((_ {pick(['pble', 'pbge', 'pbeq'])} {self.random.randrange(6)} {weights}) {' '.join(flags)})",
            lambda: f"(< {sub(number)} (^ {numeral(pick([-3, -1, 2, 5]))} {self.random.randrange(4)}))",
            lambda: f"(and (distinct {sub(number)}) {flags[0]})",
        ])()

    def new_term(self, sort, depth, bound):
        pick, chance = self.random.choice, self.random.random()
        if depth <= 0 or chance < 0.12:
            names = self.visible(sort) + [name for name, own in bound if own == sort] * 2
            if names and self.random.random() < 0.75:
                return pick(names)
            return pick(["true", "false"]) if sort == "Bool" else self.constant(sort)

        def sub(own=sort):
            return self.term(own, depth - 1, bound)

        def several(own=sort, least=2):
            return " ".join(sub(own) for _ in range(pick([least, 2, 2, 3])))

        if chance < 0.18:
            own, name = pick(self.sorts + ["Bool"]), pick(["l0", "l1"])
            inner = [pair for pair in bound if pair[0] != name] + [(name, own)]
            return f"(let (({name} {sub(own)})) {self.term(sort, depth - 1, inner)})"
        functions = [function for function in self.visible("functions") if function[2] == sort]
        if chance < 0.25 and functions:
            name, parameter, _ = pick(functions)
            return f"({name} {sub(parameter)})"
        if chance < 0.35:
            return f"(ite {sub('Bool')} {sub()} {sub()})"
        number = pick(self.sorts)
        if sort == "Bool":
            return pick([
                lambda: f"({pick(['and', 'or', 'or', '=>', 'xor', '=', 'distinct'])} {several()})",
                lambda: f"({pick(['and', 'or', 'or'])} {several()})",
                lambda: f"(not {sub()})",
                lambda: self.switch(number),
                lambda: self.extension(sub, number),
                lambda: f"({pick(['<', '>', '='])} {pick(self.visible(number))} {self.constant(number)})",
                *[lambda: f"({pick(['<', '<=', '>', '>=', '=', 'distinct'])} {several(number)})"] * 4,
                lambda: f"(is_int {sub('Real')})" if len(self.sorts) > 1 else f"(= {sub(number)} {self.constant(number)})",
                lambda: f"((_ divisible {abs(self.integer()) or 1}) {sub('Int')})" if number == "Int" else sub(),
            ])()
        other = "Real" if sort == "Int" else "Int"
        return pick([
            *[lambda: f"(+ {several()})", lambda: f"(* {self.constant(sort)} {sub()})"] * 2,
            lambda: f"(- {several(least=1)})",
            lambda: f"(ite {sub('Bool')} {self.constant(sort)} {pick([sub(), self.constant(sort)])})",
            lambda: f"({pick(['div', 'mod']) if sort == 'Int' else '/'} {sub()} {self.divisor()})",
            lambda: f"(abs {sub()})" if sort == "Int" else sub(),
            pick([
                lambda: f"(rem {sub()} {self.divisor()})" if sort == "Int" else sub(),
                lambda: f"(* (if {sub('Bool')} {self.constant(sort)} {self.constant(sort)}) {sub()})",
                lambda: f"(+ {sub()} {sub('Bool')})",
            ]),
            lambda: f"(to_{sort.lower()} {sub(other)})" if other in self.sorts else sub(),
        ])()

    def declare(self, sort):
        name = self.name("v")
        self.scopes[-1][sort].append(name)
        self.scopes[-1]["declarations"].append(f"(declare-const {name} {sort})")
        self.commands.append(self.scopes[-1]["declarations"][-1])
        return name

    def define(self):
        name, parameter, sort = self.name("f"), self.random.choice(self.sorts), self.random.choice(self.sorts + ["Bool"])
        body = self.term(sort, 2, [("p", parameter)])
        self.scopes[-1]["definitions"].append(f"(define-fun {name} ((p {parameter})) {sort} {body})")
        self.commands.append(self.scopes[-1]["definitions"][-1])
        self.scopes[-1]["functions"].append((name, parameter, sort))

    def require(self, term, naming=0.3):
        name = self.name("a") if self.random.random() < naming else None
        self.scopes[-1]["assertions"].append((name, term))
        self.commands.append(f"(assert (! {term} :named {name}))" if name else f"(assert {term})")

    def require_pattern(self):
        """The shapes that the simplifier looks for: equations, tables, named formulas, tallies, 0/1 sums."""
        sort, pick = self.random.choice(self.sorts), self.random.choice
        var, kind = pick(self.visible(sort)), self.random.randrange(5)
        if kind == 0:
            self.require(f"(= {var} {self.term(sort, pick([0, 2]))})", 0.05)
        elif kind == 1:
            first, second = self.term("Bool", 1), self.term("Bool", 1)
            for cube in [f"(and {first} {second})", f"(and {first} (not {second}))", f"(not {first})"]:
                if self.random.random() < 0.9:
                    self.require(f"(=> {cube} (= {var} {self.term(sort, pick([0, 0, 1]))}))", 0.05)
        elif kind == 2:
            flag = self.declare("Bool")
            sides = self.random.sample([pick([flag, f"(not {flag})"]), self.term("Bool", pick([0, 1, 2]))], 2)
            self.require(f"({pick(['=', '=', 'xor'])} {' '.join(sides)})", 0.05)
        elif kind == 3:
            digits, terms, total = [0, 1, pick([4, 5, 7, 20])], [], 0
            for _ in range(pick([4, 5])):
                var, factor, offset = self.declare(sort), pick([1, 1, -1]), self.random.randint(-2, 2)
                values = [offset + factor * digit for digit in self.random.sample(digits, pick([2, 3, 3, 3, 3]))]
                self.require(f"(or {' '.join(f'(= {var} {numeral(value)})' for value in values)})", 0.02)
                terms.append(f"(* {numeral(factor)} {var})")
                total += factor * pick(values)
            self.require(f"(= (+ {' '.join(terms)}) {numeral(total + pick([0, 0, 0, 1, -2]))})", 0.05)
        elif "Int" in self.sorts:
            bits = [self.declare("Int") for _ in range(self.random.randint(2, 5))]
            for bit in bits:
                self.require(f"(<= 0 {bit} 1)", 0.05)
            for _ in range(3):
                total = " ".join(f"(* {numeral(pick([-2, -1, -1, 0, 1, 1, 3]))} {bit})" for bit in bits)
                self.require(f"({pick(['<=', '>=', '=', 'distinct'])} (+ {total}) {numeral(self.random.randint(-2, 3))})")

    def check(self, assumptions=()):
        self.commands.append(f"(check-sat-assuming ({' '.join(assumptions)}))" if assumptions else "(check-sat)")
        self.commands += ["(get-model)", "(get-unsat-core)", "(get-unsat-assumptions)", '(echo "end")']
        keys = ["declarations", "definitions", "assertions"]
        self.checks.append([*map(self.visible, keys), assumptions])

    def incremental(self):
        for sort in self.sorts * self.random.randint(1, 3) + ["Bool", "Bool"]:
            self.declare(sort)
        for _ in range(self.random.randint(4, 16)):
            chance = self.random.random()
            if chance < 0.36:
                self.require(self.term("Bool", self.random.randint(1, 3)))
            elif chance < 0.48:
                self.require_pattern()
            elif chance < 0.54:
                self.declare(self.random.choice(self.sorts + ["Bool"]))
            elif chance < 0.58:
                self.define()
            elif chance < 0.7:
                count = self.random.choice([1, 1, 2])
                self.scopes += [self.new_scope() for _ in range(count)]
                self.commands.append(f"(push {count})")
            elif chance < 0.8:
                count = self.random.randrange(len(self.scopes))
                del self.scopes[len(self.scopes) - count:]
                self.commands.append(f"(pop {count})")
            else:
                literals = [self.random.choice(["{}", "(not {})"]).format(name) for name in self.visible("Bool")]
                self.check([literal for literal in literals if self.random.random() < 0.3])
        self.check()

    def long(self):
        randint, pick = self.random.randint, self.random.choice
        naming, assumed = pick([0, 0, 0.3, 1]), []
        for sort in self.sorts * randint(2, 4) + ["Bool"] * randint(4, 14):
            self.declare(sort)

        def atom():
            sort = pick(self.sorts)
            a, b, c = (pick(self.visible(sort)) for _ in range(3))
            left, right = pick([(a, b), (a, b), (a, self.constant(sort)), (a, f"(+ {b} {self.constant(sort)})"), (f"(+ {a} {b})", f"(* 2 {c})")])
            self.scopes[-1]["atoms"].append(f"({pick(['<', '<=', '='])} {left} {right})")

        def literal(*keys):
            return pick(["{}", "(not {})"]).format(pick(self.visible(pick(keys or ["Bool", "atoms"]))))

        def gate(connective, width):
            return f"({connective} {' '.join(literal() for _ in range(width))})"

        def clauses(count):
            return f"(and {' '.join(gate('or', pick([2, 3, 3, 3, 3, 4])) for _ in range(count))})"

        for _ in range(randint(4, 12)):
            atom()
        self.require(clauses(randint(5, 40)), naming)
        for _ in range(randint(40, 90)):
            chance = self.random.random()
            if chance < 0.12:
                self.require(clauses(randint(1, 8)), naming)
            elif chance < 0.17:
                self.require(pick([literal(), f"(or {gate('and', 2)} {gate('and', 2)})", gate("xor", 3)]), naming)
            elif chance < 0.3:
                meaning = pick([gate(pick(["and", "or", "xor"]), 2), gate("ite", 3), clauses(randint(2, 12))])
                self.require(f"({pick(['=', '=', '=>'])} {self.declare('Bool')} {meaning})", naming)
            elif chance < 0.34:
                sort = pick(self.sorts)
                value = f"(ite {literal()} {self.term(sort, 0)} (+ {self.term(sort, 0)} {self.constant(sort)}))"
                self.require(f"(= {self.declare(sort)} {pick([value, self.term(sort, 1)])})", naming)
                atom()
            elif chance < 0.38:
                atom()
            elif chance < 0.39:
                self.require_pattern()
            elif chance < 0.55:
                self.scopes.append(self.new_scope())
                self.commands.append("(push 1)")
            elif chance < 0.73:
                count = min(pick([1, 1, 1, 2]), len(self.scopes) - 1)
                del self.scopes[len(self.scopes) - count:]
                self.commands.append(f"(pop {count})")
            else:
                alive = [old for old in assumed if old in self.visible("Bool") or old[5:-1] in self.visible("Bool")]
                assumed = alive[:randint(0, 4)] + [literal("Bool") for _ in range(randint(0, 3))]
                self.check(assumed)
        self.check()

    def unbounded(self):
        """Thin strips in skewed directions, with fewer independent rows than variables."""
        randint, pick = self.random.randint, self.random.choice
        sorts = ["Int"] + [pick(["Int"] * pick([1, 9]) + ["Real"]) for _ in range(randint(1, 5))]
        names = [self.declare(sort) for sort in sorts]
        names = [name if sort == "Real" or "Real" not in sorts else f"(to_real {name})" for name, sort in zip(names, sorts)]
        size = pick([3, 10, 40])
        axes = [[randint(-size, size) for _ in names] for _ in range(randint(1, len(names) - 1))]
        for _ in range(randint(1, len(axes) + 3)):
            weights, is_ray = [randint(-4, 4) for _ in axes], self.random.random() < 0.25
            row = [randint(-9, 9) if is_ray else sum(w * axis[i] for w, axis in zip(weights, axes)) for i in range(len(names))]
            form = "(+ " + " ".join(f"(* {numeral(a)} {name})" for a, name in zip(row, names)) + ")"
            low = randint(-12, 4)
            self.require(f"({pick(['<=', '<=', '<', 'distinct'])} {numeral(low)} {form})")
            if not is_ray:
                self.require(f"({pick(['<=', '<=', '<'])} {form} {numeral(low + pick([0, 1, 2, 5, 12, 25]))})")
        self.check()

    def chains(self) -> None:
        """Counters that take in an input at each step, some of them between bounds or in scopes."""
        randint, pick = self.random.randint, self.random.choice
        sort, naming = self.sorts[0], pick([0, 0, 0.5, 1])
        state = [self.declare(sort) for _ in range(randint(1, 3))]
        rules = [(randint(-2, 2), randint(-1, 1), pick([0, 1, 1]), pick([0, 0, 0, 40])) for _ in state]
        states = [state]
        for name in state[pick([0, 0, 1]):]:
            self.require(f"(= {name} 0)", naming)
        for step in range(randint(70, 110)):
            if self.random.random() < 0.03:
                self.scopes.append(self.new_scope())
                self.commands.append("(push 1)")
            push, successors = self.declare(sort), [self.declare(sort) for _ in state]
            self.require(f"(<= 0 {push} 2)", naming)
            for old, new, (gain, drift, width, wall) in zip(state, successors, rules):
                gap = f"(- {new} {old} (* {numeral(gain)} {push}) {numeral(drift)})"
                self.require(f"(<= 0 {gap} {width})", naming)
                if wall:
                    self.require(f"(<= {numeral(-wall - step)} {new} {wall + step})", naming)
            state = successors
            states.append(state)
            while step > 60 and self.random.random() < 0.3:
                self.scopes.append(self.new_scope())
                self.commands.append("(push 1)")
                for _ in range(pick([1, 1, 2])):
                    terms = [f"(* {numeral(randint(-1, 1))} {name})" for name in pick([state, state, pick(states)])]
                    limit = numeral(randint(-3, 3) * step + randint(-2, 2))
                    claim = f"({pick(['<', '>=', '=', 'distinct'])} (+ {' '.join(terms)} 0) {limit})"
                    self.require(pick([claim, claim, f"(or {claim} (> {pick(state)} {4 * step}))"]), naming)
                self.check()
                self.scopes.pop()
                self.commands.append("(pop 1)")
        self.check()

    def differences(self) -> None:
        randint, pick = self.random.randint, self.random.choice
        naming, sums, bounds = pick([0, 0, 0.3, 1]), pick([0, 0, 0.03, 0.2]), pick([0, 0.1, 0.4])
        for sort in self.sorts * randint(3, 8) + ["Bool"] * 3:
            self.declare(sort)

        def constant(sort: str) -> str:
            if self.random.random() < self.edginess:
                return numeral(pick([1, -1]) * 2 ** pick([58, 59, 60, 63]) + randint(-2, 2))
            return self.constant(sort)

        def atom() -> str:
            sort, chance = pick(self.sorts), self.random.random()
            a, b, c = self.random.sample(self.visible(sort), 3)
            if sort == "Real" and len(self.sorts) > 1 and self.random.random() < 0.2:
                b = f"(to_real {pick(self.visible('Int'))})"
            form = f"(+ {a} {b} (* {numeral(randint(-2, 2))} {c}))" if chance < sums else a if chance < sums + bounds else f"(- {a} {b})"
            return f"({pick(['<', '<=', '<=', '>', '>=', '>=', '=', 'distinct'])} {form} {constant(sort)})"

        def clause() -> str:
            flags = [pick(["{}", "(not {})"]).format(pick(self.visible("Bool")))] * (self.random.random() < 0.2)
            return f"(or false {' '.join(flags + [atom() for _ in range(pick([1, 2, 2, 2, 3]))])})"

        if self.random.random() < 0.5:
            for sort in self.sorts:
                zero, *others = self.visible(sort)
                zero = pick([zero, "0"])
                self.require(f"(and {' '.join(f'(<= 0 (- {name} {zero}) {randint(2, 12)})' for name in others)})", naming)
        for _ in range(randint(8, 30)):
            chance = self.random.random()
            if chance < 0.4:
                self.require(f"(and true {' '.join(clause() for _ in range(randint(1, 10)))})", naming)
            elif chance < 0.46:
                sort = pick(self.sorts)
                old = pick(self.visible(sort))
                self.require(f"(= {self.declare(sort)} (ite {atom()} (+ {old} {constant(sort)}) {old}))", naming)
            elif chance < 0.5:
                self.declare(pick(self.sorts))
            elif chance < 0.54:
                group = self.random.sample(self.visible(pick(self.sorts)), 3)
                ranges = " ".join(f"(<= {numeral(randint(-1, 1))} {name} {randint(1, 2)})" for name in group)
                shifted = " ".join(f"(+ {name} {pick([0, 0, 1])})" for name in group)
                self.require(f"(and {ranges} (distinct {shifted}))", naming)
            elif chance < 0.66:
                self.scopes.append(self.new_scope())
                self.commands.append("(push 1)")
            elif chance < 0.8:
                count = min(pick([1, 1, 2]), len(self.scopes) - 1)
                del self.scopes[len(self.scopes) - count:]
                self.commands.append(f"(pop {count})")
            else:
                self.check([name for name in self.visible("Bool") if self.random.random() < 0.3])
        self.check()


def ask_z3(context, declarations, definitions, terms, milliseconds=2000):
    import z3
    # Z3 reads `divisible` in no logic that has everything else.
    text = "".join(declarations + definitions + [f"(assert {term})" for term in terms])
    used = set(re.findall(r"\(_ divisible (\d+)\)", text))
    helpers = "".join(f"(define-fun divisible{n} ((x Int)) Bool (= (mod x {n}) 0))" for n in used)
    solver = z3.SimpleSolver(ctx=context)
    solver.set(timeout=milliseconds)
    solver.from_string(helpers + re.sub(r"\(_ divisible (\d+)\)", r"divisible\1", text))
    return str(solver.check())


def judge(script, output, context, tally):
    """Yields what is wrong with the replies to a script."""
    replies = output.split('"end"\n')[:-1]
    if len(replies) != len(script.checks):
        yield "a check went unanswered"
    for reply, (declarations, definitions, assertions, assumptions) in zip(replies, script.checks):
        lines = [line for line in reply.splitlines() if "there is no " not in line]
        verdict, terms = lines[0], [term for _, term in assertions]
        tally[verdict[:7]] += 1
        if verdict == "sat":
            second = ask_z3(context, lines[2:-1], definitions, terms + list(assumptions))
        elif verdict == "unsat":
            core = re.findall(r"\|[^|]*\||a\d+", lines[1])
            failed = re.findall(r"\(not (?:\|[^|]*\||v\d+)\)|\|[^|]*\||v\d+", lines[2])
            kept = [term for name, term in assertions if name is None or name in core]
            second = ask_z3(context, declarations, definitions, kept + failed)
        else:
            yield verdict
            continue
        if second == "unknown":
            tally["Z3 gave up"] += 1
        elif second != verdict:
            yield f"farkas says {verdict}, and Z3 {second} on its model or core"


def damage(text, rng):
    data = bytearray(text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "utf-16-be"])))
    pieces = [b"(", b")", b"|", b'"', b";", b":", b"#x", b"-", b".", b"\0", b"\xff", b"\r", b"(_ ", b"(! ", b"(as ", b"(let (",
              b" :named a", b"(reset)", b"(reset-assertions)", b"(pop 1)", b"(push 99999999999)", b"(get-value (v1 (+ v1 1)))",
              b"(define-sort S (T) T)", b"(get-assignment)", b"(get-assertions)", b"(get-info :reason-unknown)", b"()", b" Bool ",
              b"(set-option :global-declarations true)", b"(set-option :print-success true)", b" Int ", b" 0 ", b" * "]
    for _ in range(rng.choice([1, 1, 2, 4, 16])):
        at = rng.choice([0] + [rng.randrange(len(data) + 1)] * 20)
        if rng.random() < 0.5:
            at = max(data.find(rng.choice([b"(", b" ", b"\n"]), at), 0)
        other = rng.randrange(len(data) + 1)
        data[at:at + rng.choice([0, 0, 1, 3, 20])] = rng.choice([rng.choice(pieces), rng.choice(pieces), b"", data[other:other + 30], rng.randbytes(1)])
    return bytes(data[:rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


def switch_names(farkas: str) -> list[str]:
    refusal = subprocess.run([*shlex.split(farkas), "--disable", "?"], capture_output=True, text=True).stderr
    return refusal.split("these do: ")[1].splitlines()[0].split(", ")


def draw_switches(names: list[str], rng: random.Random) -> list[str]:
    share = rng.choice([0, 0.1, 0.3, 0.5, 0.9])
    off = [name for name in names if rng.random() < share]
    return ["--disable", ",".join(off)] * bool(off) + ["--plain"] * (rng.random() < 0.1)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["scripts", "long", "unbounded", "chains", "differences", "reader"])
    parser.add_argument("--farkas", default="target/release/farkas", metavar="COMMAND")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (0)")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--minutes", type=float, default=float("inf"), help="stop early after this long")
    options = parser.parse_args()
    context = None if options.kind == "reader" else __import__("z3").Context()
    tally, deadline = collections.Counter(), time.monotonic() + 60 * options.minutes
    names = switch_names(options.farkas)

    for seed in range(options.seed, options.seed + options.count):
        if time.monotonic() > deadline:
            break
        script = Script(seed)
        {"unbounded": script.unbounded, "long": script.long, "chains": script.chains, "differences": script.differences}.get(options.kind, script.incremental)()
        text = "\n".join(script.commands) + "\n"
        data = damage(text, script.random) if options.kind == "reader" else text.encode()
        switches = draw_switches(names, script.random)
        try:
            run = subprocess.run([*shlex.split(options.farkas), *switches, "--check", "--timeout", "10"], input=data, capture_output=True, timeout=120)
            output = run.stdout.decode(errors="replace")
            if run.returncode not in (0, 1) or run.stderr or "failed its check" in output:
                findings = [f"exit status {run.returncode}: {run.stderr.decode(errors='replace')[:300] or 'a failed check'}"]
            else:
                findings = list(judge(script, output, context, tally)) if context else []
        except subprocess.TimeoutExpired:
            findings = ["it hangs"]
        tally["scripts"] += 1
        if findings:
            tally["findings"] += 1
            kept = pathlib.Path(tempfile.gettempdir()) / f"farkas-{options.kind}-{seed}.smt2"
            kept.write_bytes(data)
            print(f"{' '.join([*switches, str(kept)])}: {findings[0]}", flush=True)
    print(dict(tally))
    print(f"{tally['scripts'] - tally['findings']} passed, {tally['findings']} failed")
    return 1 if tally["findings"] else 0


if __name__ == "__main__":
    sys.exit(main())
