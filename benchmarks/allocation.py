"""Allocate the two Knox PUMAs of pymedm's test data, with dasy-db and with pymedm.

pymedm is no dependency: install it in an environment of its own, and give that one's Python.
"""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from harness import BIN, bench, options

PYMEDM = """
import sys, pandas, pymedm
_, data, puma = sys.argv
t = {n: pandas.read_csv(f"{data}/{n}_{puma}.csv.gz", index_col=0, dtype={"GEOID": str})
     for n in ("cind", "wt", "cg1", "sg1", "cg2", "sg2")}
solver = pymedm.PMEDM(2019, t["cind"].index, t["wt"].to_numpy().ravel(), t["cind"],
                      t["cg1"], t["cg2"], t["sg1"], t["sg2"])
solver.solve()
"""
INSIDE = """
    select avg((abs(residual) <= 1.645 * standard_error)::integer)
    from dasy.zone_estimates where total is not null and level = 1
"""


def unpack(data: Path, puma: str, folder: Path) -> None:
    import pandas

    def read(name: str) -> pandas.DataFrame:
        return pandas.read_csv(data / f"{name}_{puma}.csv.gz").copy()

    read("cind").assign(weight=read("wt")["0"]).to_csv(folder / "households.csv", index=False)
    for name in ("cg1", "sg1", "cg2", "sg2"):
        read(name).to_csv(folder / f"{name}.csv", index=False)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("data", type=Path, help="The folder of cind_4701601.csv.gz and the rest.")
    parser.add_argument("python", type=Path, help="A Python that has pymedm.")
    chosen = parser.parse_args()
    data, notes = chosen.data.resolve(), []
    with bench(chosen.folder) as on:
        on.call(BIN / "dasy", "init")
        for puma in ("4701601", "4701603"):
            with ProcessPoolExecutor(1) as pool:
                pool.submit(unpack, data, puma, on.folder).result()
            peer = on.time(f"pymedm, {puma}", chosen.python, "-c", PYMEDM, data, puma)
            on.time(
                f"dasy microdata allocate, {puma}",
                *(BIN / "dasy", "microdata", "allocate", "--households", "households.csv"),
                *(
                    "--totals",
                    "cg1.csv",
                    "--errors",
                    "sg1.csv",
                    "--totals",
                    "cg2.csv",
                    "--errors",
                    "sg2.csv",
                ),
                against=peer,
            )
            notes.append(
                f"{puma}: {on.sql(INSIDE)[0][0]:.2%} of block-group cells are inside their margins."
            )
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
