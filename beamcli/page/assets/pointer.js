// Reading a figure: each curve is a list of [x, y, text] in the SVG's own units.

const pointer = {
  curves: [],
  curve: 0,
  point: 0,

  show(svg, curves) {
    byId("figure").innerHTML = svg;
    this.curves = curves.filter((curve) => curve.length);
    this.dot = document.createElementNS(byId("figure").firstChild.namespaceURI, "circle");
    byId("figure").firstChild.append(this.dot);
  },

  mark(curve, point) {
    if (!this.curves.length) return;
    this.curve = (curve + this.curves.length) % this.curves.length;
    this.point = Math.max(0, Math.min(point, this.curves[this.curve].length - 1));
    const [cx, cy, text] = this.curves[this.curve][this.point];
    for (const [name, value] of Object.entries({cx, cy, r: 3.5, fill: "#d9820f", stroke: "#fff"})) this.dot.setAttribute(name, value);
    byId("reading").textContent = text;
  },

  // A distance along x counts more than one across, so that the reading follows the pointer along a graph.
  nearest(event) {
    const svg = byId("figure").querySelector("svg");
    if (!svg) return;
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    let best = [Infinity, 0, 0];
    this.curves.forEach((curve, i) => curve.forEach(([x, y], j) => {
      const distance = Math.hypot(4 * (x - at.x), y - at.y);
      if (distance < best[0]) best = [distance, i, j];
    }));
    this.mark(best[1], best[2]);
  },
};

byId("figure").addEventListener("pointermove", (event) => pointer.nearest(event));
byId("figure").addEventListener("keydown", (event) => {
  const move = {ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0]}[event.key];
  if (!move) return;
  event.preventDefault();
  pointer.mark(pointer.curve + move[0], pointer.point + move[1] * (event.shiftKey ? 10 : 1));
});
