// What the maps' and the chart's canvases share.

const FONT = `11px ${getComputedStyle(document.body).fontFamily}`;

/** Size a canvas for the screen's pixels, clear it, and return its context. */
export function cleared(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  const size = [width, height, ratio].join();
  // Setting a size allocates the canvas anew, even if the size is the same.
  if (canvas.dataset.size !== size) {
    canvas.dataset.size = size;
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    canvas.style.height = `${height}px`;
  }
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.font = FONT;
  context.textBaseline = "middle";
  return context;
}
