"""Checks that each folder of src includes only itself and the folders before it in LAYERS."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = ["runtime", "mesh", "fem", "solvers", "adapt", "imaging", "benchmarks", "io", "cli"]
PUBLIC = "tvdenoise"
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^/">]*)')


def violations(file: Path, allowed: list[str]) -> Iterator[str]:
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), start=1):
        match = INCLUDE.match(line)
        if match and (match[1] == '"' or match[2] in LAYERS) and match[2] not in allowed:
            yield f"{file}:{number}: {line.strip()}: may include only from {', '.join(allowed)}"


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    problems = [problem for file in root.glob("include/**/*.hpp") for problem in violations(file, [PUBLIC])]
    for file in sorted(root.glob("src/**/*.[ch]pp")):
        folder = file.relative_to(root / "src").parts[0]
        if folder in LAYERS:
            problems += violations(file, [PUBLIC, *LAYERS[:LAYERS.index(folder) + 1]])
        else:
            problems.append(f"{file}: its folder is not in LAYERS")
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
