"""Score the methods on a generated county, where each parcel's true population is known."""

import tempfile
from pathlib import Path

import numpy as np

import dasy_db
from dasy_db.database.schema import connect_ready
from dasy_db.synthetic import generate_county, write_county

TRIALS = [
    ("equal", "wisconsin"),
    ("global", "wisconsin"),
    ("local", "wisconsin"),
    ("local", "wisconsin_detailed"),
    ("calibrated", "wisconsin"),
    ("calibrated", "wisconsin_detailed"),
]
ESTIMATES = """
    select parcel_id, population, population_low, population_high from dasy.parcel_population
    where allocation <> 'not_a_parcel'
"""


def main(seed: int = 11) -> None:
    county = generate_county(20_000, seed)
    truth = dict(
        zip(*county.parcels.select(["STATEID", "TRUE_POP"]).to_pydict().values(), strict=True)
    )
    print(
        "| Method | Scheme | Misplaced | Covered | Of the peopled | Mean width |\n"
        + "|---" * 6
        + "|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        settings = dasy_db.Settings(directory=Path(scratch))
        write_county(county, settings.directory)
        with connect_ready(settings) as database:
            dasy_db.load_parcels(settings.directory / "parcels.gpkg", settings)
            dasy_db.load_blocks(settings.directory / "blocks.gpkg", settings)
            for method, scheme in TRIALS:
                dasy_db.run(settings.override(method=method, scheme=scheme))
                rows = [(truth[key], *rest) for key, *rest in database.execute(ESTIMATES)]
                true, people, low, high = np.array(rows).T
                covered = (low - 1e-9 <= true) & (true <= high + 1e-9)
                misplaced = np.abs(people - true).sum() / true.sum() / 2
                print(
                    f"| {method} | {scheme} | {misplaced:.1%} | {covered.mean():.1%} | "
                    f"{covered[true > 0].mean():.1%} | {(high - low).mean():.1f} |"
                )


if __name__ == "__main__":
    main()
