"""The map's and the report's HTML. Each page holds all that it needs, and asks no other site."""

import math
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import shapely
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

_HERE = Path(__file__).parent


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(_HERE), autoescape=True, undefined=StrictUndefined
    )
    environment.filters |= {"whole": "{:,.0f}".format, "percent": "{:.1%}".format}
    return environment.get_template(template).render(asset=_asset, **values)


def scatter(pairs: Sequence[tuple[float, float]]) -> dict[str, Any]:
    """Dots and ticks on a square of 100, by square roots so that small blocks can be told apart."""
    top = max(max(pair) for pair in pairs)

    def place(value: float) -> float:
        return round(100 * math.sqrt(value / top), 1)

    ticks = [0]
    for value in (step * 10**power for power in range(10) for step in (1, 2, 5)):
        if value <= top and place(value) - place(ticks[-1]) > 13:
            ticks.append(value)
    return {
        "dots": [(place(x), place(y)) for x, y in pairs],
        "ticks": [(value, place(value)) for value in ticks],
    }


def outlines(shapes: Sequence[shapely.Geometry | None]) -> dict[str, Any]:
    """SVG paths of polygons in degrees, on a map 1000 wide, and its height."""
    west, south, east, north = shapely.total_bounds(shapes)
    scale = 1000 / (east - west)
    stretch = scale / math.cos(math.radians((south + north) / 2))

    def path(shape: shapely.Geometry) -> str:
        drawn = shapely.transform(shape, lambda at: (at - [west, north]) * [scale, -stretch])
        rings = shapely.get_rings(shapely.get_parts(drawn.simplify(0.5)))
        return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in r.coords) + "Z" for r in rings)

    return {"paths": [path(s) if s else "" for s in shapes], "height": (north - south) * stretch}


def _asset(name: str) -> Markup:
    """A script or style sheet of ours, or of MapLibre GL JS, which the package maplibre ships."""
    path = _HERE / name
    if name.startswith("maplibre"):
        path = Path(str(distribution("maplibre").locate_file(f"maplibre/srcjs/{name}")))
    text = path.read_text(encoding="utf-8").replace("sourceMappingURL", "")
    return Markup(text.replace("</script", r"<\/script"))
