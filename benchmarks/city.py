"""Time a full run on one city against an earlier commit, in turns, where starting up counts most.

Usage: python city.py COMMIT PARCELS BLOCKS [--scheme NAME] [--column ROLE=NAME]...
"""

import argparse
import subprocess
import sys
from pathlib import Path
from statistics import median

from harness import HERE, bench


def install(commit: str, folder: Path) -> Path:
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    found = subprocess.check_output(["git", "rev-parse", commit], cwd=HERE, text=True).strip()
    source = f"git+{HERE.parent.as_uri()}@{found}"
    subprocess.run([*pip, "--upgrade", "--target", folder, source], check=True)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("parcels", type=Path)
    parser.add_argument("blocks", type=Path)
    parser.add_argument("--scheme", default="wisconsin")
    parser.add_argument("--column", action="append", default=[])
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--folder", type=Path, default=Path("dasy-benchmark"))
    chosen = parser.parse_args()
    columns = [f"--column={column}" for column in chosen.column]

    with bench(chosen.folder) as on:
        runs = []
        for schema, commit in (("earlier", chosen.commit), ("latest", "HEAD")):
            path = install(commit, on.folder / schema)
            dasy = (
                "env",
                f"PYTHONPATH={path}",
                f"DASY_SCHEMA={schema}",
                sys.executable,
                "-m",
                "dasy_db",
            )
            on.call(*dasy, "init")
            on.call(*dasy, "load", "parcels", chosen.parcels.resolve(), *columns)
            on.call(*dasy, "load", "blocks", chosen.blocks.resolve())
            runs.append((*dasy, "run", "--full-refresh", "--scheme", chosen.scheme))
            on.call(*runs[-1])  # dbt parses a project once.

        ratios = []
        for _ in range(chosen.rounds):
            earlier = on.time(chosen.commit, *runs[0])
            ratios.append(on.time("HEAD", *runs[1], against=earlier).seconds / earlier.seconds)
    print(f"\nThe median ratio is {median(ratios):.2f}.")


if __name__ == "__main__":
    main()
