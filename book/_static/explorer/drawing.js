// The pictures of the explorer and the live figures: lines, and a map. Nothing here knows the model.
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

  /** The end of an axis from 0: the first tick that has these values, and 1, below it. */
  function roundEnd(values) {
    const highest = values.reduce((a, b) => Math.max(a, b), 1);
    const step = roundStep(highest);
    return step * Math.ceil(highest / step);
  }

  /** Each axis is {start, end, label}. Returns the functions from values to positions. */
  function axes(svg, { left, right, top, bottom }, across, up) {
    const x = scale(across.start ?? 0, across.end, left, right);
    const y = scale(up.start ?? 0, up.end, bottom, top);
    let outline = `M${left},${top}V${bottom}H${right}`;
    for (const value of ticks(across.start ?? 0, across.end)) {
      if (across.whole && !Number.isInteger(value)) continue;
      outline += `M${x(value)},${bottom}v4`;
      add(svg, "text", { class: "x-tick", x: x(value), y: bottom + 14 }, value);
    }
    for (const value of ticks(up.start ?? 0, up.end)) {
      outline += `M${left},${y(value)}h-4`;
      add(svg, "text", { class: "y-tick", x: left - 7, y: y(value) }, value);
    }
    add(svg, "path", { class: "axis", d: outline });
    add(svg, "text", { x: (left + right) / 2, y: bottom + 33 }, across.label);
    add(svg, "text", { transform: `translate(9 ${(top + bottom) / 2}) rotate(-90)` }, up.label);
    return { x, y };
  }

  /** A line's points, as far as where it leaves the top of the plot. */
  function upTo(top, points) {
    const n = points.findIndex(([, y]) => y > top * (1 + 1e-9));
    if (n < 0) return points;
    if (n === 0) return [];
    const [[a, b], [c, d]] = points.slice(n - 1, n + 1);
    return [...points.slice(0, n), [a + ((top - b) / (d - b)) * (c - a), top]];
  }

  /**
   * Draw `lines`, each {key, label, points, dotted}, and a ring at each of `places`.
   * The style sheet colours a line by its key. The legend has each label once.
   */
  function chart(figure, { across, up, lines, places = [], description }) {
    const svg = figure.querySelector("svg");
    clear(svg, description);
    const end = up.end ?? roundEnd(lines.flatMap(({ points }) => points.map(([, y]) => y)));
    const { x, y } = axes(svg, CURVES_FRAME, across, { ...up, end });
    for (const { key, points, dotted } of lines) {
      const shown = upTo(end, points).map(([a, b]) => [x(a).toFixed(3), y(b).toFixed(3)]);
      add(svg, "polyline", { "data-line": key, points: shown.join(" ") });
      for (const [cx, cy] of dotted ? shown : []) {
        add(svg, "circle", { class: "dot", "data-line": key, cx, cy, r: 3 });
      }
    }
    for (const [a, b] of places.filter(([, height]) => height <= end)) {
      add(svg, "circle", { class: "place", cx: x(a), cy: y(b), r: 5.5 });
    }
    const legend = figure.querySelector(".legend");
    legend.replaceChildren();
    for (const [label, key] of new Map(lines.map((line) => [line.label, line.key]))) {
      const entry = legend.appendChild(document.createElement("span"));
      entry.dataset.line = key;
      entry.textContent = label;
    }
  }

  /** A chart through time, of `lines` that are each {key, label, values}. */
  function curves(figure, { times, lines, yLabel, description }) {
    const points = (values) => values.map((value, n) => [times[n], value]);
    chart(figure, {
      across: { end: times.at(-1), label: "Time (days)" },
      up: { label: yLabel },
      lines: lines.map((line) => ({ ...line, points: points(line.values) })),
      description,
    });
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

  /** What the marks on a map mean. */
  function mapNote(lowest, highest) {
    let line = "The white line is R₀ = 1.";
    if (lowest > 1) line = "R₀ > 1 all over the map.";
    if (highest <= 1) line = "R₀ ≤ 1 all over the map.";
    return `You are at the dot. ${line}`;
  }

  /** Draw `height(x, y)` for x and y from 0 to `end`. Returns its range, and a note on it. */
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
    const { x, y } = axes(svg, MAP_FRAME, { end, label: labels[0] }, { end, label: labels[1] });
    colourBar(svg, lowest, top);
    const position = ([i, j]) => `${x((end * i) / MAP_CELLS)},${y((end * j) / MAP_CELLS)}`;
    const line = thresholdSegments(grid).map(([a, b]) => `M${position(a)}L${position(b)}`);
    add(svg, "path", { class: "threshold", d: line.join("") });
    add(svg, "circle", { class: "place", cx: x(place[0]), cy: y(place[1]), r: 5.5 });
    return { lowest, highest, note: mapNote(lowest, highest) };
  }

  return { chart, curves, map, roundEnd };
})();
