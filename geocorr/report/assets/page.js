// What every map page needs. Elements are built so that text is only ever text.

const data = JSON.parse(document.getElementById("data").textContent);

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function card(title, rows) {
  const items = rows.filter(([, text]) => text).flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]);
  return element("div", { className: "popup" }, element("h3", {}, title), element("dl", {}, ...items));
}

/** Let the reader pick a base map. No tile is requested before that. */
function offerBaseMaps(maps, own = {}) {
  const esri = (name) => `https://server.arcgisonline.com/ArcGIS/rest/services/${name}/MapServer/tile/{z}/{y}/{x}`;
  const sources = {
    street: [esri("World_Street_Map"), "Tiles © Esri and its suppliers"],
    imagery: [esri("World_Imagery"), "Imagery © Esri and its suppliers"],
    own: [own.url, element("p", {}, own.credit ?? "").innerHTML],
  };
  let layers = [];
  byId("base").onchange = (event) => {
    const [url, attribution] = sources[event.target.value] ?? [];
    layers.forEach((layer) => layer.remove());
    layers = url ? maps.map((map) => L.tileLayer(url, { attribution, maxNativeZoom: 18, maxZoom: 22 }).addTo(map)) : [];
  };
}
