// The explorer's two pictures: curves through time, and a map. Nothing here knows the model.
"use strict";

const Drawing = (() => {
  const WIDTH = 340;
  const HEIGHT = 270;
  const CURVES_FRAME = { left: 48, right: 322, top: 12, bottom: 226 };
  const MAP_FRAME = { left: 48, right: 262, top: 12, bottom: 226 };
  const BAR_FRAME = { ...MAP_FRAME, left: 278, right: 290 };
  const MAP_CELLS = 100;
  // Evenly spaced colours of viridis, the colour map of the book's figures.
  const VIRIDIS = [
    [68, 1, 84], [72, 24, 106], [71, 45, 123], [66, 64, 134], [59, 82, 139],
    [51, 99, 141], [44, 114, 142], [38, 130, 142], [33, 145, 140], [31, 160, 136],
    [40, 174, 128], [63, 188, 115], [94, 201, 98], [132, 212, 75], [173, 220, 48],
    [216, 226, 25], [253, 231, 37],
  ];

  function add(parent, tag, attributes, text = "") {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  function clear(svg, description) {
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
    svg.setAttribute("aria-label", description);
  }

  const box = ({ left, right, top, bottom }) => ({
    x: left,
    y: top,
    width: right - left,
    height: bottom - top,
  });

  const scale = (low, high, from, to) => (value) =>
    from + ((value - low) / (high - low)) * (to - from);

  /** The smallest round step that cuts a span into at most six parts. */
  function roundStep(span) {
    const power = 10 ** Math.floor(Math.log10(span / 6));
    return power * [1, 2, 5, 10].find((factor) => span / (factor * power) <= 6 + 1e-9);
  }

  function ticks(low, high) {
    const step = roundStep(high - low);
    const values = [];
    for (let n = Math.ceil(low / step - 1e-9); n <= high / step + 1e-9; n++) {
      values.push(Number((n * step).toPrecision(10)));
    }
    return values;
  }

  /** Axes from 0 to xEnd and yEnd. Returns the functions from values to positions. */
  function axes(svg, { left, right, top, bottom }, [xEnd, yEnd], [xLabel, yLabel]) {
    const x = scale(0, xEnd, left, right);
    const y = scale(0, yEnd, bottom, top);
    let outline = `M${left},${top}V${bottom}H${right}`;
    for (const value of ticks(0, xEnd)) {
      outline += `M${x(value)},${bottom}v4`;
      add(svg, "text", { class: "x-tick", x: x(value), y: bottom + 14 }, value);
    }
    for (const value of ticks(0, yEnd)) {
      outline += `M${left},${y(value)}h-4`;
      add(svg, "text", { class: "y-tick", x: left - 7, y: y(value) }, value);
    }
    add(svg, "path", { class: "axis", d: outline });
    add(svg, "text", { x: (left + right) / 2, y: bottom + 33 }, xLabel);
    add(svg, "text", { transform: `translate(9 ${(top + bottom) / 2}) rotate(-90)` }, yLabel);
    return { x, y };
  }

  /** Draw `lines`, each {key, label, values}. The style sheet colours a line by its key. */
  function curves(figure, { times, lines, yLabel, description }) {
    const svg = figure.querySelector("svg");
    clear(svg, description);
    const highest = Math.max(1, ...lines.flatMap((line) => line.values));
    const step = roundStep(highest);
    const ends = [times.at(-1), step * Math.ceil(highest / step)];
    const { x, y } = axes(svg, CURVES_FRAME, ends, ["Time (days)", yLabel]);
    const legend = figure.querySelector(".legend");
    legend.replaceChildren();
    for (const { key, label, values } of lines) {
      const points = values.map((value, n) => `${x(times[n]).toFixed(3)},${y(value).toFixed(3)}`);
      add(svg, "polyline", { "data-line": key, points: points.join(" ") });
      const entry = legend.appendChild(document.createElement("span"));
      entry.dataset.line = key;
      entry.textContent = label;
    }
  }

  /** Red, green and blue for a share from 0 to 1. */
  function colour(share) {
    const place = share * (VIRIDIS.length - 1);
    const n = Math.min(Math.floor(place), VIRIDIS.length - 2);
    return VIRIDIS[n].map((part, c) => part + (place - n) * (VIRIDIS[n + 1][c] - part));
  }

  /** Colour the canvas that lies under the map's axes, with a pixel for each grid point. */
  function paint(canvas, grid, share) {
    const size = grid.length;
    const image = new ImageData(size, size);
    grid.forEach((column, i) =>
      column.forEach((value, j) => {
        image.data.set([...colour(share(value)), 255], 4 * ((size - 1 - j) * size + i));
      }),
    );
    canvas.width = canvas.height = size;
    canvas.getContext("2d").putImageData(image, 0, 0);
    const { x, y, width, height } = box(MAP_FRAME);
    Object.assign(canvas.style, {
      left: `${(100 * x) / WIDTH}%`,
      top: `${(100 * y) / HEIGHT}%`,
      width: `${(100 * width) / WIDTH}%`,
      height: `${(100 * height) / HEIGHT}%`,
    });
  }

  function colourBar(svg, low, high) {
    const { right, top, bottom } = BAR_FRAME;
    const gradient = add(svg, "linearGradient", { id: "explorer-colours", x2: 0, y1: 1 });
    VIRIDIS.forEach((parts, n) => {
      add(gradient, "stop", { offset: n / (VIRIDIS.length - 1), "stop-color": `rgb(${parts})` });
    });
    add(svg, "rect", { class: "bar", ...box(BAR_FRAME), fill: "url(#explorer-colours)" });
    const y = scale(low, high, bottom, top);
    for (const value of ticks(low, high)) {
      add(svg, "path", { class: "axis", d: `M${right},${y(value)}h4` });
      add(svg, "text", { class: "bar-tick", x: right + 7, y: y(value) }, value);
    }
    add(svg, "text", { x: right, y: bottom + 33 }, "R₀");
  }

  /** Marching squares: the segments along which the grid crosses 1, in grid steps. */
  function thresholdSegments(grid) {
    const segments = [];
    for (let i = 0; i + 1 < grid.length; i++) {
      for (let j = 0; j + 1 < grid.length; j++) {
        const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        const crossings = [];
        corners.forEach(([a, b], n) => {
          const [c, d] = corners[(n + 1) % 4];
          if (grid[a][b] > 1 === grid[c][d] > 1) return;
          const share = (1 - grid[a][b]) / (grid[c][d] - grid[a][b]);
          crossings.push([a + share * (c - a), b + share * (d - b)]);
        });
        while (crossings.length) segments.push(crossings.splice(0, 2));
      }
    }
    return segments;
  }

  /** Draw `height(x, y)` for x and y from 0 to `end`. Returns its lowest and highest value. */
  function map(figure, { height, end, labels, place, description }) {
    const steps = Array.from({ length: MAP_CELLS + 1 }, (_, n) => (end * n) / MAP_CELLS);
    const grid = steps.map((x) => steps.map((y) => height(x, y)));
    const lowest = Math.min(...grid.flat());
    const highest = Math.max(...grid.flat());
    // A flat map still needs a scale, and must not magnify its rounding errors.
    const top = Math.max(highest, lowest + 0.05);
    paint(figure.querySelector("canvas"), grid, scale(lowest, top, 0, 1));

    const svg = figure.querySelector("svg");
    clear(svg, description);
    const { x, y } = axes(svg, MAP_FRAME, [end, end], labels);
    colourBar(svg, lowest, top);
    const position = ([i, j]) => `${x((end * i) / MAP_CELLS)},${y((end * j) / MAP_CELLS)}`;
    const line = thresholdSegments(grid).map(([a, b]) => `M${position(a)}L${position(b)}`);
    add(svg, "path", { class: "threshold", d: line.join("") });
    add(svg, "circle", { class: "place", cx: x(place[0]), cy: y(place[1]), r: 5.5 });
    return { lowest, highest };
  }

  return { curves, map };
})();
