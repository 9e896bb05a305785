// A map of ranked lines. A click on a line or on its row of the table shows that row.

function rowCard(n) {
  const [title, ...rest] = data.headers.map((header, column) => [header, data.rows[n][column]]);
  const content = card(title.join(" "), rest);
  if (data.links[n]) content.append(element("a", { href: data.links[n] }, "Open this line's map"));
  return content;
}

const drawn = data.shapes.map((shape) => {
  const line = L.polyline(shape.path, { lineCap: "butt", interactive: "row" in shape, ...shape.style });
  return Object.assign("row" in shape ? line.bindPopup(() => rowCard(shape.row)) : line, { row: shape.row });
});
const everything = L.featureGroup(drawn).addTo(map_a);
if (drawn.length) map_a.fitBounds(everything.getBounds(), { padding: [30, 30] });
map_a.attributionControl.setPrefix(false);
L.control.scale().addTo(map_a);

document.querySelectorAll("tbody tr").forEach((row, n) => {
  const own = drawn.filter((line) => line.row === n);
  row.onclick = () => {
    if (!own.length) return;
    map_a.fitBounds(L.featureGroup(own).getBounds(), { padding: [60, 60], maxZoom: 17, animate: false });
    own.at(-1).openPopup();
  };
  row.onkeydown = (event) => event.key === "Enter" && row.onclick();
});
offerBaseMaps([map_a]);
document.body.dataset.ready = "true";
