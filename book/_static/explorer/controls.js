// Joins the controls of explorer.md to the model and the drawing.
"use strict";

(() => {
  const CURVE_INTERVALS = 1000;
  const COMPARTMENTS = {
    S: "Susceptible",
    E: "Exposed",
    I: "Infectious",
    R: "Recovered",
    N: "All, N(t)",
  };
  const MAP_LABELS = {
    alpha: ["α₁, share who travel", "α₂, share who travel"],
    p: ["p₁₂, share of time away", "p₂₁, share of time away"],
    beta: ["β₁ (per day)", "β₂ (per day)"],
  };

  const part = (name) => document.getElementById(`explorer-${name}`);
  const { rates, initial, tables } = JSON.parse(part("inputs").textContent);
  const model = TwoPatch.create(rates, initial);
  const names = Object.keys(MAP_LABELS);
  const sliders = (name) => [part(`${name}-1`), part(`${name}-2`)];
  const inAddress = {
    ...Object.fromEntries(names.map((name) => [name, sliders(name)])),
    curves: [part("lines")],
    days: [part("days")],
    map: [part("axes")],
  };
  const presets = new Map();
  const announce = announcer(part("status"));

  const format = (number) => (number === Infinity ? "∞" : number.toFixed(4));

  function addPresets(table, rows) {
    const group = part("preset").appendChild(document.createElement("optgroup"));
    group.label = table;
    for (const p of tables.p) {
      for (const alpha of rows) {
        const label = `${table}: α = (${alpha.join(", ")}), p = ${p}`;
        group.append(new Option(label));
        presets.set(label, { alpha, p: [p, p], beta: TwoPatch.pair(rates.beta) });
      }
    }
  }

  function readSliders() {
    const values = (name) => sliders(name).map((slider) => slider.valueAsNumber);
    return Object.fromEntries(names.map((name) => [name, values(name)]));
  }

  function moveSliders(setting) {
    for (const name of names) {
      sliders(name).forEach((slider, i) => (slider.value = setting[name][i]));
    }
  }

  function showSetting(setting) {
    for (const slider of names.flatMap(sliders)) {
      slider.labels[0].querySelector(".value").textContent = slider.valueAsNumber.toFixed(2);
    }
    const matches = (label) =>
      names.every((name) => String(presets.get(label)[name]) === String(setting[name]));
    part("preset").value = [...presets.keys()].find(matches) ?? "";
  }

  function explain({ r0, typeNumbers, reducible, empty }) {
    const sentences = [
      r0 > 1 ? "R₀ is above 1: the infection persists." : "R₀ is at most 1: the infection fades.",
    ];
    for (const [i, here, other] of [[0, 1, 2], [1, 2, 1]]) {
      if (typeNumbers[i] === Infinity) {
        sentences.push(
          `The number of patch ${here} is infinite: ` +
            `the residents of patch ${other} keep the infection going by themselves.`,
        );
      }
      if (empty[i]) sentences.push(`Patch ${here} is empty, so nobody is infected there.`);
    }
    if (reducible) {
      sentences.push(
        "No infection passes between the two groups of residents (the next-generation matrix " +
          "is reducible), so R₀ is the larger of their two numbers and the other may be below 1.",
      );
    }
    return sentences.join(" ");
  }

  /** Each `show` function below returns what it showed, in words. */
  function showNumbers(setting) {
    const result = model.analyse(setting);
    const shown = [result.r0, ...result.typeNumbers].map(format);
    ["r0", "type-1", "type-2"].forEach((name, n) => (part(name).textContent = shown[n]));
    part("meaning").textContent = explain(result);
    const [r0, first, second] = shown.map((text) => text.replace("∞", "infinite"));
    return `R₀ is ${r0}. Patch 1: ${first}. Patch 2: ${second}. ${explain(result)}`;
  }

  function showCurves(setting) {
    const days = Number(part("days").value);
    const { times, patches } = model.simulate(setting, days, CURVE_INTERVALS);
    const choice = part("lines").value;
    const infectious = choice === "infectious";
    const lines = infectious
      ? patches.map(({ I }, i) => ({ key: `patch-${i + 1}`, label: `Patch ${i + 1}`, values: I }))
      : Object.entries(COMPARTMENTS).map(([key, label]) => ({
          key,
          label,
          values: patches[choice - 1][key],
        }));
    const yLabel = infectious ? "Infectious (people)" : `Residents of patch ${choice} (people)`;
    const ends = lines.map(({ label, values }) => `${label}: ${values.at(-1).toFixed(1)}`);
    const description = `${yLabel} through time. On day ${days}, ${ends.join("; ")}.`;
    Drawing.curves(part("curves"), { times, lines, yLabel, description });
    return description;
  }

  function showMap(setting) {
    const name = part("axes").value;
    const labels = MAP_LABELS[name];
    const { lowest, highest, note } = Drawing.map(part("map"), {
      height: (x, y) => model.r0({ ...setting, [name]: [x, y] }),
      end: Number(sliders(name)[0].max),
      labels,
      place: setting[name],
      description: `Map of R₀ over ${labels.join(" and ")}, marked at ${setting[name].join(", ")}.`,
    });
    part("map-note").textContent = note;
    return `The map runs from ${lowest.toFixed(2)} to ${highest.toFixed(2)}.`;
  }

  function show() {
    const setting = readSliders();
    showSetting(setting);
    return [showNumbers(setting), showCurves(setting), showMap(setting)].join(" ");
  }

  part("panel").addEventListener("input", ({ target }) => {
    if (target === part("preset")) moveSliders(presets.get(target.value));
    announce(show());
  });

  // Browsers limit how often the address may change, so wait until a slider is let go.
  part("panel").addEventListener("change", () => {
    Address.store(inAddress);
    part("refused").hidden = true;
  });

  addPresets("Table 2", tables.table_2);
  addPresets("Table 3", tables.table_3);
  moveSliders(presets.values().next().value);
  const refused = Address.restore(inAddress);
  part("refused").textContent =
    `The address has ${refused.join(" and ")}, which the controls cannot show. ` +
    "They keep their first values there.";
  part("refused").hidden = refused.length === 0;
  show();
  part("panel").hidden = false;
})();
