// What the maps' and the chart's canvases share.

/** Size a canvas for the screen's pixels, clear it, and return its context. */
export function cleared(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  const context = canvas.getContext("2d");
  const size = [width, height, ratio].join();
  // Setting a size allocates the canvas anew, even if the size is the same.
  if (canvas.dataset.size === size) {
    context.clearRect(0, 0, width, height);
    return context;
  }
  canvas.dataset.size = size;
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  canvas.style.height = `${height}px`;
  context.scale(ratio, ratio);
  context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  context.textBaseline = "middle";
  return context;
}
