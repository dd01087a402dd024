#!/usr/bin/env python3
"""Races solver command lines over folders of SMT-LIB files.

    tools/race.py benchmarks/ -s farkas=target/release/farkas -s z3=z3

Prints, per logic and family, how many files each solver solved and its score: the geometric mean
of (CPU seconds + 0.05), an unsolved file counting as twice the limit. Lower is better. The right
answers come from a `; expect: sat unsat ...` line or from `:status`; where a file has neither,
solvers that contradict each other are reported. Exits with 1 on a wrong answer, a crash or a
refusal.
"""

import argparse
import collections
import concurrent.futures
import json
import math
import os
import pathlib
import re
import shlex
import signal
import subprocess
import sys
import tempfile

SHIFT = 0.05
VERDICTS = ("sat", "unsat", "unknown")


def describe(path, root):
    """The logic, the family and the expected verdicts of a file."""
    text = path.read_text(errors="replace")
    expect = re.search(r"^; expect: (.*)$", text, re.M)
    expected = expect[1].split() if expect else re.findall(r":status\s+(\w+)", text)
    folders = [root.resolve().name, *path.relative_to(root).parts[:-1]]
    start = next((i for i, name in enumerate(folders) if name.startswith("QF_")), 0)
    group = folders[start:]
    return group[0], group[1] if len(group) > 1 else "", expected


def run(command, path, limit, measure_memory):
    """Runs one solver on one file under a CPU limit."""
    with tempfile.TemporaryFile() as output, tempfile.NamedTemporaryFile("r") as memory:
        limited = ["sh", "-c", f'ulimit -S -c 0; ulimit -S -t {math.ceil(limit)}; exec "$@"', "sh"]
        # A child of this process would inherit its peak memory, so GNU time measures that.
        if measure_memory:
            limited += ["time", "-f", "%M", "-o", memory.name]
        process = subprocess.Popen(
            [*limited, *shlex.split(command), str(path)],
            stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        lines = output.read().decode(errors="replace").splitlines()
        kilobytes = int(memory.read().split()[-1]) if measure_memory else None
    seconds = usage.ru_utime + usage.ru_stime
    verdicts = [line for line in lines if line in VERDICTS]
    timed_out = process.returncode in (-signal.SIGXCPU, 128 + signal.SIGXCPU) or seconds >= limit - 0.05
    trouble = next((line for line in lines if line.startswith("(error")), None)
    if not trouble and not timed_out and process.returncode != 0:
        trouble = f"exit status {process.returncode}"
    return {
        "seconds": seconds,
        "kilobytes": kilobytes,
        "verdicts": verdicts,
        "solved": bool(verdicts) and not timed_out and "unknown" not in verdicts,
        "trouble": trouble,
    }


def contradict(first, second):
    return any({a, b} == {"sat", "unsat"} for a, b in zip(first, second))


def faults(files):
    """Yields a line for each wrong answer, crash and refusal, and marks the run as unsolved."""
    for name, file in files.items():
        for solver, result in file["runs"].items():
            missing = result["solved"] and len(result["verdicts"]) < len(file["expected"])
            if contradict(result["verdicts"], file["expected"]) or missing:
                result["solved"] = False
                yield f"WRONG {solver} {name}"
            elif result["trouble"]:
                yield f"ERROR {solver} {name}: {result['trouble']}"
            elif not set(file["expected"]) - {"unknown"}:
                for rival, other in file["runs"].items():
                    if solver < rival and contradict(result["verdicts"], other["verdicts"]):
                        yield f"DISAGREE {solver} {rival} {name}"


def summary(results, limit):
    times = [result["seconds"] if result["solved"] else 2 * limit for result in results]
    score = math.exp(sum(math.log(time + SHIFT) for time in times) / len(times))
    return f"{sum(result['solved'] for result in results)}, {score:.3f}"


def print_table(files, solvers, limit, each_file):
    groups = collections.defaultdict(list)
    for name, file in files.items():
        for key in {(file["logic"], "", ""), (file["logic"], file["family"], "")}:
            groups[key].append(file)
        if each_file:
            groups[file["logic"], file["family"], name].append(file)
    print(f"| {'solved, score':44} |" + "".join(f" {solver:>12} |" for solver in solvers))
    print(f"|{'-' * 46}|" + f"{'-' * 13}:|" * len(solvers))
    for (logic, family, name), members in sorted(groups.items()):
        label = f"  {name[-42:]}" if name else f"{family or f'**{logic}**'} ({len(members)})"
        cells = [summary([file["runs"][solver] for file in members], limit) for solver in solvers]
        print(f"| {label:44} |" + "".join(f" {cell:>12} |" for cell in cells))


def print_memory(files, solvers):
    first = solvers[0]
    for rival in solvers[1:]:
        ratios = [
            (file["runs"][first]["kilobytes"] / file["runs"][rival]["kilobytes"], name)
            for name, file in files.items()
            if file["runs"][first]["solved"] and file["runs"][rival]["solved"]]
        if ratios:
            print("peak memory of {} over {}: at most {:.2f}, on {}".format(first, rival, *max(ratios)))


def cactus(files, solvers, limit):
    """An SVG of the CPU time within which each solver solves a given number of files."""
    left, top, width, height, least = 60, 20, 620, 340, 0.001
    colours = ["#c0392b", "#2471a3", "#1e8449", "#7d3c98", "#b9770e", "#566573"]

    def x(count):
        return left + width * count / len(files)

    def y(seconds):
        return top + height * math.log(limit / max(seconds, least)) / math.log(limit / least)

    svg = ['<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 405" font-family="sans-serif" '
           'font-size="12"><rect width="700" height="405" fill="white"/>']
    for power in range(-3, math.floor(math.log10(limit)) + 1):
        level = y(10 ** power)
        svg.append(f'<path d="M{left} {level:.0f}h{width}" stroke="#ddd"/>'
                   f'<text x="{left - 6}" y="{level + 4:.0f}" text-anchor="end">{10 ** power:g} s</text>')
    for count in range(0, len(files) + 1, max(1, len(files) // 50 * 10)):
        svg.append(f'<text x="{x(count):.0f}" y="{top + height + 16}" text-anchor="middle">{count}</text>')
    svg.append(f'<text x="{left + width // 2}" y="398" text-anchor="middle">files solved, of {len(files)}</text>')
    for index, solver in enumerate(solvers):
        runs = [file["runs"][solver] for file in files.values()]
        times = sorted(result["seconds"] for result in runs if result["solved"])
        points = " ".join(f"{x(i + 1):.1f},{y(time):.1f}" for i, time in enumerate(times))
        colour = colours[index % len(colours)]
        svg.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
                   f'<text x="{left + 12}" y="{top + 20 + 16 * index}" fill="{colour}">{solver}: {len(times)}</text>')
    return "\n".join([*svg, "</svg>\n"])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=pathlib.Path)
    parser.add_argument("-s", "--solver", action="append", default=[], metavar="NAME=COMMAND")
    parser.add_argument("--limit", type=float, default=10, help="CPU seconds a file (10)")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time (1)")
    parser.add_argument("--only", default="", metavar="REGEX", help="only files whose path matches")
    parser.add_argument("--each-file", action="store_true", help="a row for every file")
    parser.add_argument("--require-all", action="store_true", help="also fail on an unsolved file")
    parser.add_argument("--memory", action="store_true", help="compare peak memory; needs GNU time")
    parser.add_argument("--save", type=pathlib.Path, metavar="JSON", help="keep the runs")
    parser.add_argument("--load", type=pathlib.Path, action="append", default=[], metavar="JSON",
                        help="show kept runs beside the new ones")
    parser.add_argument("--plot", type=pathlib.Path, metavar="SVG", help="draw a cactus plot")
    options = parser.parse_args()

    commands = dict(solver.split("=", 1) for solver in options.solver)
    files = {}
    for root in options.folders:
        for path in sorted(root.rglob("*.smt2")):
            if re.search(options.only, str(path)):
                logic, family, expected = describe(path, root)
                files[str(path.resolve())] = {"logic": logic, "family": family, "expected": expected, "runs": {}}
    if not files:
        parser.error("no .smt2 file was found")
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        jobs = [(file, solver, pool.submit(run, command, name, options.limit, options.memory))
                for name, file in files.items() for solver, command in commands.items()]
        for file, solver, job in jobs:
            file["runs"][solver] = job.result()
    if options.save:
        options.save.write_text(json.dumps({name: file["runs"] for name, file in files.items()}))
    for kept in options.load:
        kept = json.loads(kept.read_text())
        files = {name: file for name, file in files.items() if name in kept}
        for name, file in files.items():
            for solver, result in kept[name].items():
                result["solved"] &= result["seconds"] < options.limit
                file["runs"].setdefault(solver, result)

    solvers = list(next(iter(files.values()))["runs"])
    complaints = list(faults(files))
    if options.require_all:
        complaints += [f"UNSOLVED {solver} {name}" for name, file in files.items()
                       for solver in commands if not file["runs"][solver]["solved"]]
    print_table(files, solvers, options.limit, options.each_file)
    if options.memory:
        print_memory(files, solvers)
    if options.plot:
        options.plot.write_text(cactus(files, solvers, options.limit))
    print("\n".join(complaints) or "no wrong answer, crash or refusal")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
