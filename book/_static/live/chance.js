// The chapter on chance: many random runs beside the equations.
// Needs: random-runs.js
"use strict";

Live.define("chance", ({ rates, away, days, runs, seed }) => {
  const { format } = Live;
  // The solver's steps shrink as beta grows. Beyond this R0 they would freeze the page.
  const GREATEST_R0 = 100;
  const WORK_MS = 30;
  const FIRST_CASES = [1, 0];
  const TIMES = Live.grid(days, 60);
  const chapter = TwoPatch.create(rates).analyse(TwoPatch.withTimeAway(away, rates.beta));
  if (chapter.r0 > GREATEST_R0) return null;

  const percent = (share) => `${format(100 * share, 1)}%`;
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;

  function answer() {
    const q = RandomRuns.extinctionProbability(rates, chapter, FIRST_CASES);
    let right = "most";
    if (q < 0.5) right = "many";
    if (q < 0.25) right = "some";
    if (q < 0.05) right = "few";
    const why =
      "The first few cases may all recover or die before they pass the infection on, and the " +
      `branching process of the next section puts the chance of that at ${percent(q)}.`;
    return { right, why };
  }

  /** The patches at the sliders' size and R0, with the first cases among their residents. */
  function region({ r0, size, cases1, cases2 }) {
    const scaled = {
      ...rates,
      recruitment: rates.recruitment.map((births) => size * births),
      population: rates.population.map((people) => size * people),
    };
    const I = [cases1, cases2];
    const S = scaled.population.map((people, i) => Math.round(people) - I[i]);
    return {
      rates: scaled,
      model: TwoPatch.create(scaled, { S, E: 0, I, R: 0 }),
      setting: TwoPatch.withTimeAway(away, rates.beta.map((beta) => (beta * r0) / chapter.r0)),
      start: [0, 1].flatMap((i) => [S[i], 0, I[i], 0]),
      first: I,
    };
  }

  function draw({ pictures, report }, { rates, model, setting, first }, drawn) {
    const failedBy = (day) => mean(drawn.map(({ ended }) => Number(ended <= day)));
    const q = RandomRuns.extinctionProbability(rates, model.analyse(setting), first);
    const { patches } = model.simulate(setting, days, TIMES.length - 1);
    const smooth = TIMES.map((_, n) => patches[0].I[n] + patches[1].I[n]);
    const average = TIMES.map((_, n) => mean(drawn.map((run) => run.infectious[n])));
    const lasting = drawn.filter(({ ended }) => ended > days);
    const failed = drawn.filter(({ ended }) => ended <= days);
    pictures[0].classList.add("runs");
    Drawing.curves(pictures[0], {
      times: TIMES,
      lines: [
        ...lasting.map((run) => ({ key: "lasting", label: "Lasts", values: run.infectious })),
        ...failed.map((run) => ({ key: "failed", label: "Fails", values: run.infectious })),
        { key: "I", label: "Mean of all runs", values: average },
        { key: "theory", label: "Equations", values: smooth },
      ],
      yLabel: "People infectious",
      description: `${runs} random runs, their mean, and the solution of the equations.`,
    });
    const across = { end: days, label: "Time (days)" };
    Drawing.chart(pictures[1], {
      across,
      up: { end: 100, label: "Runs that have failed (%)" },
      lines: [
        { key: "failed", label: "So far", points: TIMES.map((t) => [t, 100 * failedBy(t)]) },
        Live.level("theory", "In the end, by the branching process", 100 * q, across),
      ],
      description: "The share of the runs in which nobody is exposed or infectious any more.",
    });
    const numbers = {
      "Runs that fail": percent(failedBy(days)),
      [`Day ${days}, mean of runs`]: format(average.at(-1), 1),
      [`Day ${days}, equations`]: format(smooth.at(-1), 1),
    };
    const words =
      `By day ${days}, ${failed.length} of ${runs} runs have failed. The branching process, in ` +
      `which the susceptible never run short, expects ${percent(q)} to fail in the end.`;
    report(numbers, words);
  }

  let draws = 0;
  let timer;

  /** The runs are made a few at a time, so that the sliders go on answering. */
  function show(panel, changed) {
    clearTimeout(timer);
    if (changed === "reset") draws = 0;
    if (changed === "dice") draws++;
    const uniform = RandomRuns.generator(seed + draws);
    const place = region(panel.values);
    const drawn = [];
    function work() {
      const until = performance.now() + WORK_MS;
      while (drawn.length < runs && performance.now() < until) {
        drawn.push(RandomRuns.run(place.rates, place.setting, place.start, TIMES, uniform));
      }
      panel.setBusy(drawn.length < runs);
      if (drawn.length < runs) timer = setTimeout(work);
      else draw(panel, place, drawn);
    }
    work();
  }

  return {
    title: "Random runs beside the equations",
    prediction: {
      question:
        `R₀ is ${format(chapter.r0, 2)}, and one resident of patch 1 is infectious. ` +
        "In what share of the random runs does the infection vanish without an epidemic?",
      choices: {
        few: "Under 5%.",
        some: "From 5% to 25%.",
        many: "From 25% to 50%.",
        most: "Half or more.",
      },
      answer,
    },
    invitation:
      "What makes the equations a better guide to the mean: larger patches, or more first " +
      "cases? Try each alone, and then both. Your browser draws these runs itself, so their " +
      "numbers differ a little from those in the text.",
    sliders: [
      ...FIRST_CASES.map((value, i) => ({
        name: `cases${i + 1}`,
        label: `First cases, patch\u00a0${i + 1}`,
        line: `patch-${i + 1}`,
        value,
        max: 20,
        step: 1,
      })),
      { name: "size", label: "Size, times the paper’s", value: 1, min: 1, max: 10, step: 1 },
      { name: "r0", label: "R₀", value: chapter.r0, min: 0.5, max: 5, step: 0.1 },
    ],
    buttons: { "Draw new runs": (panel) => show(panel, "dice") },
    pictures: ["chart", "chart"],
    show,
  };
});
