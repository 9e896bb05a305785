// What every map page needs. Elements are built so that text is only ever text.

export const byId = (id) => document.getElementById(id);

export const data = JSON.parse(byId("data").textContent);

export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

/** Return the content of a popup, from pairs of name and text. A row with no text is left out. */
export function card(title, rows, ...more) {
  const list = element("dl");
  for (const [name, text] of rows) {
    if (text) list.append(element("dt", {}, name), element("dd", {}, text));
  }
  return element("div", { className: "popup" }, element("h3", {}, title), list, ...more);
}

/** Let a click on a table's row, or Enter, run an action. */
export function onActivate(row, action) {
  row.onclick = () => action();
  row.onkeydown = (event) => {
    if (event.key === "Enter") action();
  };
}

/** Tell tests and screenshot tools that the page is drawn. */
export function markReady() {
  document.body.dataset.ready = "true";
}
