// Section 3.1: from either first case, the growth from one generation to the next tends to R0.
"use strict";

Live.define("generations", ({ rates, away, generations }) => {
  const { format } = Live;
  const model = TwoPatch.create(rates);

  /** For each generation from one case in patch `first`: its growth, and patch 1's share of it. */
  function follow(K, first, count) {
    let shares = first === 0 ? [1, 0] : [0, 1];
    const growth = [];
    const inPatch1 = [[0, 100 * shares[0]]];
    for (let generation = 1; generation <= count; generation++) {
      const cases = K.map((row) => row[0] * shares[0] + row[1] * shares[1]); // K x
      const total = cases[0] + cases[1];
      growth.push([generation, total]);
      shares = total > 0 ? cases.map((each) => each / total) : [0, 0];
      if (total > 0) inPatch1.push([generation, 100 * shares[0]]);
    }
    return { growth, inPatch1 };
  }

  const chapter = model.analyse(TwoPatch.withTimeAway(away, rates.beta));
  const direct = [0, 1].map((j) => format(chapter.K[0][j] + chapter.K[1][j], 2));

  function answer() {
    const { K, r0, reducible } = chapter;
    if (reducible && Math.abs(K[0][0] - K[1][1]) > 1e-9) {
      const why = "No infection passes between the two groups, so each keeps its own factor.";
      return { right: "apart", why };
    }
    // Late generations are in proportion to the left eigenvector u, for which u K = R0 u.
    const ratio = reducible ? 1 : (r0 - K[1][1]) / K[0][1];
    const both = `Both come to grow by the factor R₀ = ${format(r0, 2)}`;
    if (Math.abs(ratio - 1) < 0.005) {
      return { right: "alike", why: `${both}, and here neither has a head start.` };
    }
    const lead = format(Math.max(ratio, 1 / ratio), 2);
    const why =
      `${both}, but a head start is never lost: the outbreak from patch ${ratio > 1 ? 1 : 2} ` +
      `ends up with ${lead} times as many cases in each generation.`;
    return { right: "ahead", why };
  }

  function explain({ K, r0, reducible }) {
    if (reducible) {
      return (
        "No infection passes between the two groups of residents. Each outbreak keeps its own " +
        "factor, and R₀ is the larger of the two."
      );
    }
    // The two eigenvalues add up to the trace, and their ratio sets the pace.
    const left = Math.abs(K[0][0] + K[1][1] - r0) / r0;
    return (
      `Both factors tend to R₀. The other eigenvalue of K is ${format(100 * left, 1)}% of R₀, ` +
      "and in the long run each generation leaves that share of the gap."
    );
  }

  function show({ values, pictures, report }) {
    const { away1, away2, beta2, count } = values;
    const result = model.analyse(TwoPatch.withTimeAway([away1, away2], [rates.beta[0], beta2]));
    const outbreaks = [0, 1].map((first) => follow(result.K, first, count));
    const lines = (quantity) =>
      outbreaks.map((outbreak, i) => ({
        key: `patch-${i + 1}`,
        label: `First case in patch ${i + 1}`,
        points: outbreak[quantity],
        dotted: true,
      }));
    const across = { end: count, label: "Generation", whole: true };
    Drawing.chart(pictures[0], {
      across,
      up: { label: "Cases per case of the one before" },
      lines: [
        ...lines("growth"),
        Live.level("theory", "R₀", result.r0, across),
        Live.level("one", "Threshold, 1", 1, across),
      ],
      description: `The growth in each of ${count} generations from either first case, and R₀.`,
    });
    Drawing.chart(pictures[1], {
      across,
      up: { end: 100, label: "Cases who live in patch 1 (%)" },
      lines: lines("inPatch1"),
      description: "The share of each generation that lives in patch 1, from either first case.",
    });
    const last = outbreaks.map(({ growth }) => format(growth.at(-1)[1]));
    const numbers = {
      "Last factor, from patch 1": last[0],
      "Last factor, from patch 2": last[1],
      "R₀": format(result.r0),
    };
    report(numbers, explain(result));
  }

  return {
    title: "Generations from two first cases",
    prediction: {
      question:
        `A case in patch 1 causes ${direct[0]} others, and one in patch 2 causes ${direct[1]}. ` +
        "Start an outbreak from each, and suppose that the susceptible never run short. " +
        "How do the two compare after many generations?",
      choices: {
        apart: "They grow by different factors.",
        ahead: "They grow by the same factor, and one stays larger.",
        alike: "They grow by the same factor, and become equally large.",
      },
      answer,
    },
    invitation:
      "The factors agree once both outbreaks are spread alike over the patches. Cut the time " +
      "away, raise β₂, and see how many generations that takes.",
    sliders: [
      ...Live.awaySliders(away),
      { name: "beta2", label: "β₂ (per day)", value: rates.beta[1], max: 3, step: 0.01 },
      { name: "count", label: "Generations", value: generations, min: 2, max: 30, step: 1 },
    ],
    pictures: ["chart", "chart"],
    show,
  };
});
