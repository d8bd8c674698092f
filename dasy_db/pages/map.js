// Draws the blocks, parcels and zones that `view` describes. Data reaches the page as text only.

const PARCEL_ZOOM = 13;
const WARM = ["#fff3c4", "#fed77f", "#fcab4f", "#f2733a", "#cf3a36", "#7d1538"];
const EMPTY = "#eef0f2";
const UNKNOWN = "#b4a7d6";
const ZONE = "#1668b4";

const $ = (id) => document.getElementById(id);
const number = (value, digits = 2) =>
  value.toLocaleString("en-US", { maximumFractionDigits: digits });

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function showDetails(...groups) {
  const section = (lines) => element("section", ...lines.map((line) => element("p", line)));
  $("details").replaceChildren(...groups.map(section));
}

// A scale colours one property in steps. A rising one keeps a colour of its own for 0.
function rising(title, property, breaks) {
  const last = breaks.length;
  const shade = (n) => WARM[last ? Math.round((n * (WARM.length - 1)) / last) : 3];
  const labels = [0, ...breaks].map((low, n) => {
    if (n === last) return low ? `${number(low)} or more` : "above 0";
    return low ? `${number(low)} to ${number(breaks[n])}` : `under ${number(breaks[0])}`;
  });
  return {
    title,
    property,
    breaks: [1e-6, ...breaks],
    colours: [EMPTY, ...labels.map((_, n) => shade(n))],
    labels: ["0", ...labels],
  };
}

function diverging(title, property, [near, far = 2 * near]) {
  const [a, b] = [number(near), number(far)];
  return {
    title,
    property,
    breaks: [-far, -near, near, far],
    colours: ["#2a6fae", "#a5c8e4", EMPTY, "#f3b199", "#bd3038"],
    labels: [`below -${b}`, `-${b} to -${a}`, `within ${a}`, `${a} to ${b}`, `above ${b}`],
  };
}

function paint({ property, breaks, colours }) {
  const steps = breaks.flatMap((at, n) => [at, colours[n + 1]]);
  return ["case", ["has", property], ["step", ["get", property], colours[0], ...steps], UNKNOWN];
}

const parcelScale = rising("People on the parcel", "population", [1, 2, 3, 6, 20]);
const measures = [["Population", rising("People per km², by block", "density", view.density)]];
if (view.residual?.length) {
  measures.push(["Residuals", diverging("Census less fitted people", "residual", view.residual)]);
}
for (const [name, breaks] of view.coefficients) {
  measures.push([`Coefficient: ${name}`, rising(`People per ${name} parcel`, `class ${name}`, breaks)]);
}
$("measure").append(...measures.map(([name]) => element("option", name)));

// A report carries its tiles inside it, packed.
maplibregl.addProtocol("packed", async ({ url }) => {
  const packed = view.tiles[url.replace("packed://", "")];
  if (!packed) return { data: new ArrayBuffer(0) };
  const bytes = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))]);
  const unpacked = bytes.stream().pipeThrough(new DecompressionStream("gzip"));
  return { data: await new Response(unpacked).arrayBuffer() };
});

const fromTiles = (id, layer, type, style) => ({ id, type, source: "dasy", "source-layer": layer, ...style });
const byZoom = (...stops) => ["interpolate", ["exponential", 2], ["zoom"], ...stops];
const isPoint = ["==", ["geometry-type"], "Point"];
const maxzoom = view.maxzoom ?? 15;

const map = new maplibregl.Map({
  container: "map",
  bounds: view.bounds,
  fitBoundsOptions: { padding: 16, maxZoom: 17 },
  minZoom: view.minzoom ?? 2,
  maxZoom: 19,
  hash: !view.tiles,
  dragRotate: false,
  cooperativeGestures: Boolean(view.tiles),
  attributionControl: false,
  style: {
    version: 8,
    sources: {
      dasy: {
        type: "vector",
        tiles: [view.tiles ? "packed://{z}/{x}/{y}" : `${location.origin}/tiles/{z}/{x}/{y}`],
        maxzoom,
      },
      zones: { type: "geojson", data: view.zones },
    },
    layers: [
      fromTiles("blocks", "blocks", "fill", { paint: { "fill-color": EMPTY } }),
      fromTiles("block edges", "blocks", "line", {
        paint: { "line-color": "#fff", "line-width": byZoom(12, 0.5, 17, 5), "line-opacity": byZoom(10, 0, 12, 1) },
      }),
      fromTiles("parcels", "parcels", "fill", {
        filter: ["!", isPoint],
        paint: { "fill-color": paint(parcelScale), "fill-outline-color": "rgba(60, 60, 60, 0.25)" },
      }),
      fromTiles("points", "parcels", "circle", {
        filter: isPoint,
        layout: { "circle-sort-key": ["coalesce", ["get", "population"], 0] },
        paint: {
          "circle-color": paint(parcelScale),
          "circle-radius": byZoom(13, 1.6, 16, 5, 19, 14),
          "circle-stroke-color": "rgba(60, 60, 60, 0.45)",
          "circle-stroke-width": byZoom(13, 0, 16, 0.8),
        },
      }),
      { id: "zones", type: "fill", source: "zones", paint: { "fill-color": ZONE, "fill-opacity": 0.04 } },
      { id: "zone edges", type: "line", source: "zones", paint: { "line-color": ZONE, "line-width": 1.6 } },
    ],
  },
});
map.addControl(new maplibregl.NavigationControl({ showCompass: false }));
map.addControl(new maplibregl.ScaleControl({ unit: "imperial" }));

let shown = null;

function restyle() {
  const chosen = $("measure").selectedIndex;
  const byParcel = chosen === 0 && Math.min(map.getZoom(), maxzoom) >= PARCEL_ZOOM;
  const scale = byParcel ? parcelScale : measures[chosen][1];
  if (scale === shown) return;
  shown = scale;
  map.setPaintProperty("blocks", "fill-color", byParcel ? "#f6f7f8" : paint(scale));
  map.setPaintProperty("block edges", "line-color", byParcel ? "#dfe3e7" : "#fff");
  for (const id of ["parcels", "points"]) {
    map.setLayoutProperty(id, "visibility", byParcel ? "visible" : "none");
  }

  const entry = (colour, label) => {
    const swatch = element("i");
    swatch.style.background = colour;
    return element("li", swatch, label);
  };
  const entries = scale.labels.map((label, n) => entry(scale.colours[n], label));
  entries.push(entry(UNKNOWN, "no estimate"));
  if (view.zones.features.length) {
    entries.push(entry(`${ZONE}12`, "zone"));
    entries.at(-1).firstChild.style.border = `2px solid ${ZONE}`;
  }
  $("legend").replaceChildren(element("b", scale.title), element("ul", ...entries));
}

const people = (value) => (value === undefined ? "no estimate" : `${number(value)} people`);

function describeBlock(block) {
  const { block_id: id, population, residual } = block;
  const lines = [`${id === undefined ? "These blocks have" : `Block ${id} has`} ${people(population)}.`];
  if (residual !== undefined) lines.push(`The model predicts ${number(population - residual, 1)}.`);
  if (shown.property.startsWith("class ") && shown.property in block) {
    lines.push(`${shown.title}: ${number(block[shown.property])}.`);
  }
  return lines;
}

// The served map replaces these two.
const handlers = {
  isBusy: () => false,
  explain: async (parcel) =>
    parcel.parcels > 1 ? [] : [[`Parcel ${parcel.parcel_id ?? "with no id"} has ${people(parcel.population)}.`]],
};

async function showPlace({ point }) {
  if (handlers.isBusy()) return;
  const at = (...layers) => map.queryRenderedFeatures(point, { layers }).map((f) => f.properties);
  // A dot is too small for a finger to hit.
  const near = [point.sub({ x: 6, y: 6 }), point.add({ x: 6, y: 6 })];
  const dots = map.queryRenderedFeatures(near, { layers: ["points"] }).map((f) => f.properties);
  const [[parcel], [block]] = [[...at("points", "parcels"), ...dots], at("blocks")];
  const groups = [];
  if (parcel?.parcels > 1) {
    groups.push([`${parcel.parcels} parcels share this place, with ${people(parcel.population)}.`]);
  }
  if (parcel) groups.push(...(await handlers.explain(parcel)));
  else if (block) groups.push(describeBlock(block));
  const zones = [...new Set(at("zones").map((zone) => zone.name))];
  if (zones.length) groups.push([`Zone: ${zones.join(", ")}`]);
  showDetails(...groups);
}

map.on("load", () => {
  restyle();
  map.on("zoom", restyle);
  map.on("click", showPlace);
  $("measure").addEventListener("change", restyle);
  showDetails([maxzoom < PARCEL_ZOOM ? "Click a block." : "Click a block or, zoomed in, a parcel."]);
});
