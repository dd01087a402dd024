#!/usr/bin/env python3
"""Switches off each technique in turn, and says what that costs.

    tools/weigh.py target/release/farkas benchmarks/ --one-in 3

Each file is run with everything on, and then without each technique that succeeded or spent much
on it. The factor is the score of `race.py` without the technique over that with it, on those
files: above 1, it pays. A family is the folder of a file, up to two deep.
"""

import argparse
import collections
import concurrent.futures
import math
import os
import pathlib
import re
import subprocess
import zlib
from typing import NamedTuple

SHIFT = 0.05
# The steps from which a technique that never succeeded is worth a run: a few milliseconds.
NOTICEABLE = 200_000
USAGE = re.compile(r"^; (\S+): \d+ calls, (\d+) steps, (\d+) successes$", re.MULTILINE)


class Run(NamedTuple):
    is_solved: bool
    seconds: float
    active: list[str]


class Pair(NamedTuple):
    family: str
    on: Run
    off: Run


def run(farkas: str, path: pathlib.Path, limit: float, flags: list[str]) -> Run:
    """The time of an unsolved file is twice the limit."""
    command = [farkas, "--stats", "--tlimit", str(round(1000 * limit)), *flags, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    is_solved = "unknown" not in output.splitlines() and "(:pivots" in output
    active = [name for name, steps, wins in USAGE.findall(output) if int(wins) or int(steps) > NOTICEABLE]
    return Run(is_solved, usage.ru_utime + usage.ru_stime if is_solved else 2 * limit, active)


def factor(pairs: list[Pair]) -> float:
    return math.exp(sum(math.log((it.off.seconds + SHIFT) / (it.on.seconds + SHIFT)) for it in pairs) / len(pairs))


def row(name: str, pairs: list[Pair]) -> str:
    families = collections.defaultdict(list)
    for pair in pairs:
        families[pair.family].append(pair)
    ranked = sorted(((factor(members), family) for family, members in families.items()), reverse=True)
    ends = [f"{family} ({len(families[family])}) {value:.2f}" for value, family in (ranked[0], ranked[-1])]
    solved = f"{sum(it.on.is_solved for it in pairs)}, {sum(it.off.is_solved for it in pairs)}"
    return f"| `{name}` | {len(pairs)} | {solved} | {factor(pairs):.2f} | {' | '.join(ends)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("farkas")
    parser.add_argument("folders", nargs="+", type=pathlib.Path)
    parser.add_argument("--one-in", type=int, default=1, metavar="N", help="a sample, by a hash of the name")
    parser.add_argument("--only", default="", metavar="REGEX", help="only techniques whose name matches")
    parser.add_argument("--limit", type=float, default=5, help="seconds a file (5)")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time (1)")
    options = parser.parse_args()

    def weigh(root: pathlib.Path, path: pathlib.Path) -> dict[str, Pair]:
        family = "/".join([root.name, *path.relative_to(root).parts[:-1][:2]])
        on = run(options.farkas, path, options.limit, [])
        names = [name for name in on.active if name != "reduction" and re.search(options.only, name)]
        return {it: Pair(family, on, run(options.farkas, path, options.limit, ["--disable", it])) for it in names}

    files = [(root, path) for root in options.folders for path in sorted(root.rglob("*.smt2"))
             if zlib.crc32(path.name.encode()) % options.one_in == 0]
    pairs = collections.defaultdict(list)
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        for job in [pool.submit(weigh, *file) for file in files]:
            for name, pair in job.result().items():
                pairs[name].append(pair)
    print(f"| Technique | Files, of {len(files)} | Solved with, without | Factor | Best family | Worst family |")
    print("|---|--:|--:|--:|---|---|")
    for name, members in sorted(pairs.items()):
        print(row(name, members))


if __name__ == "__main__":
    main()
