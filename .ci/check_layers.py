"""Checks that each room of src includes only itself and the rooms before it, and that tests mirrors them."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOMS = """
    runtime mesh fem
    solvers/newton solvers/splitting solvers/splitting/mesh solvers/splitting/pixel solvers/splitting/voxel
    adapt
    imaging/planes imaging/noise imaging/edges imaging/patches imaging/strips imaging/priors imaging/settings
    imaging/restoration imaging/patterns imaging/sources imaging/stages imaging/joint imaging/series
    api benchmarks
    io/files io/image io/codecs io/codecs/tiff io/codecs/science io/reports
    cli/options cli/denoise cli/benchmark cli cli/programs
    python
""".split()
TEST_ONLY = ["", "docs", "fit", "fuzz", "measure", "support"]
PUBLIC = "tvdenoise"
INCLUDE = re.compile(r'\s*#\s*include\s*"([^"]*)"')


def room_of(path: Path) -> str:
    """Kernels belong to the room that holds their folder."""
    return "/".join(part for part in path.parent.parts if part != "kernels")


def violations(file: Path, allowed: list[str]) -> Iterator[str]:
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), start=1):
        match = INCLUDE.match(line)
        if match and room_of(Path(match[1])) not in allowed:
            yield f"{file}:{number}: {line.strip()}: comes from a later room; see ROOMS"


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    problems = [problem for file in root.glob("include/**/*.hpp") for problem in violations(file, [PUBLIC])]
    for file in sorted(root.glob("src/**/*.[ch]pp")):
        room = room_of(file.relative_to(root / "src"))
        if room in ROOMS:
            problems += violations(file, [PUBLIC, *ROOMS[:ROOMS.index(room) + 1]])
        else:
            problems.append(f"{file}: its folder is not in ROOMS")
    for file in sorted(root.glob("tests/**/*.[ch]pp")):
        if room_of(file.relative_to(root / "tests")) not in ROOMS + TEST_ONLY:
            problems.append(f"{file}: its folder mirrors no room")
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
