// The base maps. No tile is requested before the reader picks one.

import { byId, element } from "./page.js";

const ESRI = "https://server.arcgisonline.com/ArcGIS/rest/services";

const esriUrl = (service) => `${ESRI}/${service}/MapServer/tile/{z}/{y}/{x}`;

// Leaflet reads an attribution as HTML.
const escaped = (text) => element("p", {}, text).innerHTML;

function tileLayer({ url, attribution }) {
  return L.tileLayer(url, { attribution, maxNativeZoom: 18, maxZoom: 22 });
}

export function offerBaseMaps(maps, userTiles = {}) {
  const sources = {
    street: { url: esriUrl("World_Street_Map"), attribution: "Tiles © Esri and its suppliers" },
    imagery: { url: esriUrl("World_Imagery"), attribution: "Imagery © Esri and its suppliers" },
    own: { url: userTiles.url, attribution: escaped(userTiles.credit ?? "") },
  };
  let layers = [];
  byId("base").onchange = (event) => {
    for (const layer of layers) layer.remove();
    const source = sources[event.target.value];
    layers = source?.url ? maps.map((map) => tileLayer(source).addTo(map)) : [];
  };
}
