#!/usr/bin/env python3
"""Has the checker Carcara judge the proof of each unsatisfiable script that has one check.

    tools/alethe.py FARKAS CARCARA FOLDER...

A proof must be `valid`, or `holey` if its script has an operator that Alethe cannot define.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

FLAGS = ["--apply-function-defs", "--expand-let-bindings", "--allow-int-real-subtyping"]
SECONDS = 60


def output(command: list[str], text: str = "") -> str:
    try:
        done = subprocess.run(
            command, input=text, text=True, capture_output=True, timeout=SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return "timeout"
    return done.stderr + done.stdout


def judge(farkas: str, carcara: str, path: Path) -> str | None:
    """Carcara's verdict, or a complaint; None if there is nothing to prove."""
    script = re.sub(r"^;.*", "", path.read_text(), flags=re.MULTILINE)
    checks = list(re.finditer(r"\(check-sat\)|\(check-sat-assuming.*\)", script))
    if len(checks) != 1:
        return None
    replies = output([farkas], f"(set-option :produce-proofs true){script[: checks[0].end()]}(get-proof)")
    _, is_unsat, proof = replies.partition("unsat\n")
    if not is_unsat:
        return "timeout" if replies == "timeout" else None
    with tempfile.NamedTemporaryFile("w", suffix=".alethe") as file:
        file.write(proof.removesuffix("success\n"))
        file.flush()
        report = output([carcara, "check", *FLAGS, file.name, str(path)])
    verdict, may_have_holes = (
        report.strip().rpartition("\n")[2],
        re.search(r"\((div|mod|abs|to_int|is_int)\s|divisible", script),
    )
    return verdict if verdict == "valid" or (verdict == "holey" and may_have_holes) else report[:400]


def main() -> int | str | None:
    if len(sys.argv) < 4:
        return __doc__
    tally: Counter[str] = Counter()
    for path in sorted(path for folder in sys.argv[3:] for path in Path(folder).rglob("*.smt2")):
        verdict = judge(sys.argv[1], sys.argv[2], path)
        if verdict not in (None, "valid", "holey"):
            print(f"{path}: {verdict}", flush=True)
            verdict = "findings"
        tally[verdict or "nothing to prove"] += 1
    print(dict(tally))
    return min(tally["findings"], 1)


if __name__ == "__main__":
    sys.exit(main())
