// The base maps. No tile is requested before the reader picks one.
// docs/outputs.md says under what terms each is offered.

import { byId, element } from "./page.js";

const USGS = "https://basemap.nationalmap.gov/arcgis/rest/services";
const USGS_CREDIT =
  "Map services and data available from U.S. Geological Survey, National Geospatial Program";
const OSM_CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';

const SOURCES = {
  street: { url: usgsUrl("USGSTopo"), attribution: USGS_CREDIT, maxNativeZoom: 16 },
  imagery: { url: usgsUrl("USGSImageryOnly"), attribution: USGS_CREDIT, maxNativeZoom: 16 },
  osm: { url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png", attribution: OSM_CREDIT },
};

function usgsUrl(service) {
  return `${USGS}/${service}/MapServer/tile/{z}/{y}/{x}`;
}

// Leaflet reads an attribution as HTML.
const escaped = (text) => element("p", {}, text).innerHTML;

function tileLayer({ url, attribution, maxNativeZoom = 18 }) {
  return L.tileLayer(url, { attribution, maxNativeZoom, maxZoom: 22 });
}

export function offerBaseMaps(maps, userTiles = {}) {
  const own = { url: userTiles.url, attribution: escaped(userTiles.credit ?? "") };
  // OpenStreetMap serves only pages that say where they come from, which a local file cannot.
  const isServed = location.protocol.startsWith("http");
  byId("base").querySelector("[value=osm]").disabled = !isServed;
  let layers = [];
  byId("base").onchange = (event) => {
    for (const layer of layers) layer.remove();
    const source = { ...SOURCES, own }[event.target.value];
    layers = source?.url ? maps.map((map) => tileLayer(source).addTo(map)) : [];
  };
}
