// What all live figures have: a prediction, and then sliders, pictures and a read-out.
// Each figure's own script calls Live.define, as docs/extending.md describes.
"use strict";

const Live = (() => {
  function add(parent, tag, attributes = {}, text = "") {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  /** Ask the question. Once the reader has committed, mark the choice and call `then`. */
  function addPrediction(form, { question, choices, answer }, then) {
    const fieldset = add(form, "fieldset", { class: "prediction" });
    const legend = add(fieldset, "legend");
    add(legend, "strong", {}, "Predict first. ");
    legend.append(question);
    for (const [value, text] of Object.entries(choices)) {
      const label = add(fieldset, "label");
      add(label, "input", { type: "radio", name: "prediction", value, required: "" });
      add(label, "span", {}, text);
    }
    const button = add(fieldset, "button", { type: "submit" }, "Check, and show the figure");
    const outcome = add(form, "p", { class: "outcome", tabindex: -1, hidden: "" });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (fieldset.disabled) return;
      const { right, why } = answer();
      const chosen = form.elements.prediction.value;
      add(outcome, "strong", {}, chosen === right ? "Right. " : "Not so. ");
      outcome.append(why);
      const choice = (value) => fieldset.querySelector(`[value="${value}"] + span`);
      add(choice(right), "em", {}, "✓ the answer");
      if (chosen !== right) add(choice(chosen), "em", {}, "✗ your choice");
      fieldset.disabled = true;
      button.remove();
      outcome.hidden = false;
      then();
      outcome.focus();
    });
  }

  /** A slider. It keeps its entry in `values`. Returns a function that moves it. */
  function addSlider(parent, id, values, slider) {
    const { name, label, value, min = 0, max, step, line = "control" } = slider;
    const box = add(parent, "div", { "data-line": line });
    const text = add(box, "label", { for: id });
    add(text, "span", {}, label);
    const shown = add(text, "span", { class: "value", "aria-hidden": true });
    // The chapter's value may lie beyond the usual ends, or between two steps.
    const input = add(box, "input", {
      id,
      name,
      type: "range",
      min: value < min ? 0 : min,
      max: value > max ? Math.ceil(value) : max,
      step,
    });
    const decimals = (String(step).split(".")[1] ?? "").length;
    function move(to) {
      values[name] = to;
      input.value = to;
      const onStep = Math.abs(to - Number(to.toFixed(decimals))) < 1e-9;
      shown.textContent = onStep ? to.toFixed(decimals) : Number(to.toPrecision(4));
      input.setAttribute("aria-valuetext", shown.textContent);
    }
    input.addEventListener("input", () => move(input.valueAsNumber));
    move(value);
    return move;
  }

  function addPicture(parent, kind) {
    const picture = add(parent, "div");
    const plot = add(picture, "div", { class: "plot" });
    if (kind === "map") add(plot, "canvas", { "aria-hidden": true });
    plot.insertAdjacentHTML("beforeend", '<svg role="img"></svg>');
    add(picture, "div", { class: "legend" });
    return picture;
  }

  /** Returns a function that shows numbers, by their labels, and a few words on them. */
  function addReadOut(parent) {
    const list = add(parent, "dl", { class: "numbers" });
    const meaning = add(parent, "p", { class: "meaning" });
    const announce = announcer(add(parent, "div", { class: "visually-hidden", role: "status" }));
    return (numbers, words) => {
      list.replaceChildren();
      for (const [label, text] of Object.entries(numbers)) {
        const entry = add(list, "div");
        add(entry, "dt", {}, label);
        add(entry, "dd", {}, text);
      }
      meaning.textContent = words;
      const spoken = Object.entries(numbers).map(([label, text]) => `${label}: ${text}.`);
      announce([...spoken, words].join(" ").replaceAll("∞", "infinite"));
    };
  }

  function addStage(form, id, figure) {
    const stage = add(form, "div", { class: "stage" });
    add(stage, "p", {}, figure.invitation);
    const sliders = add(stage, "div", { class: "sliders" });
    const pictures = add(stage, "div", { class: "pictures" });
    const panel = {
      values: {},
      move: {},
      pictures: figure.pictures.map((kind) => addPicture(pictures, kind)),
      report: addReadOut(stage),
      setBusy: (busy) => pictures.setAttribute("aria-busy", busy),
    };
    for (const slider of figure.sliders) {
      panel.move[slider.name] = addSlider(sliders, `${id}-${slider.name}`, panel.values, slider);
    }
    sliders.addEventListener("input", ({ target }) => figure.show(panel, target.name));

    function reset() {
      for (const { name, value } of figure.sliders) panel.move[name](value);
      figure.show(panel, "reset");
    }
    const buttons = add(stage, "div", { class: "buttons" });
    const actions = { ...figure.buttons, "Back to the chapter’s values": reset };
    for (const [text, action] of Object.entries(actions)) {
      add(buttons, "button", { type: "button" }, text).onclick = () => action(panel);
    }
    reset();
  }

  /**
   * Make the figures of one name live. `describe` turns what the notebook handed over into a
   * figure, or into null if the still picture has to stay.
   */
  function define(name, describe) {
    const sources = document.querySelectorAll(`script[data-live="${name}"]`);
    sources.forEach((source, n) => {
      const figure = describe(JSON.parse(source.textContent));
      if (figure === null) return;
      const id = `live-${name}-${n + 1}`;
      const form = add(source.parentElement, "form", {
        id,
        class: "explorer live",
        "aria-label": figure.title,
        autocomplete: "off",
      });
      addPrediction(form, figure.prediction, () => addStage(form, id, figure));
      source.after(form);
    });
  }

  /** The two sliders for the share of their time that each patch's residents spend away. */
  const awaySliders = (away) =>
    away.map((value, i) => ({
      name: `away${i + 1}`,
      label: `Time away, patch\u00a0${i + 1}`,
      line: `patch-${i + 1}`,
      value,
      max: 1,
      step: 0.01,
    }));

  /** Evenly spaced values from 0 to `end`. */
  const grid = (end, parts) => Array.from({ length: parts + 1 }, (_, n) => (end * n) / parts);

  /** A line across a chart at one height. */
  const level = (key, label, height, { start = 0, end }) => ({
    key,
    label,
    points: [[start, height], [end, height]],
  });

  const format = (number, decimals = 3) => (number === Infinity ? "∞" : number.toFixed(decimals));

  return { define, awaySliders, grid, level, format };
})();
