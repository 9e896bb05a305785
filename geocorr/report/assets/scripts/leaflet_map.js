// The Leaflet map that every page's panes start from.

const OPTIONS = {
  center: [0, 0],
  zoom: 10,
  maxZoom: 22,
  zoomSnap: 0.25,
  preferCanvas: true,
  zoomAnimation: false,
  markerZoomAnimation: false,
  fadeAnimation: false,
};

/** Make a map in an element. It is also a global of the element's ID, for users' own scripts. */
export function leafletMap(id) {
  const map = L.map(id, OPTIONS);
  map.attributionControl.setPrefix(false);
  window[id] = map;
  return map;
}
