"""How to load the two real cities, and what is known of them."""

from typing import NamedTuple


class City(NamedTuple):
    scheme: str
    parcel_columns: dict
    block_columns: dict
    block_id: str
    distance_crs: str
    people: int
    by_area: float  # Percent misplaced, in a separate NumPy calculation, as is the next.
    by_poisson_rates: float


CITIES = {
    "cambridge": City(
        "massachusetts",
        {"property_class": "use_code"},
        {"housing_units": "HOUSING10"},
        "GEOID10",
        "EPSG:32619",
        105_162,
        33.0,
        22.4,
    ),
    "milwaukee": City(
        "as_is",
        {"parcel_id": "TAXKEY", "property_class": "C_A_CLASS", "units": "NR_UNITS"},
        {"block_id": "block", "population": "pop"},
        "block",
        "ESRI:102003",
        577_222,
        26.5,
        10.1,
    ),
}


def load_city(site, real_data, name):
    city = CITIES[name]
    site.write("dasy.toml", f'scheme = "{city.scheme}"')
    site.load_parcels(real_data / name / "parcels.gpkg", columns=city.parcel_columns)
    site.load_blocks(real_data / name / "blocks.gpkg", columns=city.block_columns)
    return site
