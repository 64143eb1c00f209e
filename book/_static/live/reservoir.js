// Section 3.4: patch 1's number runs to infinity as patch 2 becomes a reservoir.
"use strict";

Live.define("reservoir", ({ rates, away, betaEnd, top }) => {
  const { format } = Live;
  const TERMS = 100;
  const model = TwoPatch.create(rates);
  const analyse = (shares, beta2) =>
    model.analyse(TwoPatch.withTimeAway(shares, [rates.beta[0], beta2]));

  /** The beta_2 at which r22 = 1, which is a straight line in beta_2. Infinity if it is flat. */
  function pole(shares) {
    const [at0, at1] = [0, 1].map((beta2) => analyse(shares, beta2).K[1][1]);
    return at1 > at0 ? (1 - at0) / (at1 - at0) : Infinity;
  }

  /** The sums of (14): r11 + r12 r21 + r12 r22 r21 + ..., term by term. */
  function partialSums([[r11, r21], [r12, r22]]) {
    const sums = [r11];
    for (let term = r12 * r21; sums.length <= TERMS; term *= r22) sums.push(sums.at(-1) + term);
    return sums.map((sum, k) => [k, sum]);
  }

  const before = analyse(away, rates.beta[1]);
  const after = analyse(away, 1.1 * rates.beta[1]);

  function answer() {
    const number = after.typeNumbers[0];
    const r22 = `Each case in patch 2 then causes r₂₂ = ${format(after.K[1][1])} others there`;
    if (number === Infinity) {
      const why = `${r22}, so chains need never end, and they send cases home for ever.`;
      return { right: "infinite", why };
    }
    const right = number > 2 * before.typeNumbers[0] ? "large" : "small";
    return { right, why: `${r22}, and (14) adds up to ${format(number)}.` };
  }

  function explain({ K, typeNumbers, reducible }) {
    const r22 = `r₂₂ is ${format(K[1][1], 4)}`;
    if (reducible) {
      return `${r22}, but no infection passes between the groups, so patch 1’s number is just r₁₁.`;
    }
    if (typeNumbers[0] === Infinity) {
      return `${r22}: patch 2 keeps the infection going unaided, and the sum (14) has no limit.`;
    }
    const visit = format(1 / (1 - K[1][1]), 1);
    return (
      `${r22}. A case in patch 2 and its unbroken line there come to 1 / (1 − r₂₂) = ${visit} ` +
      "cases, and each of them can infect residents of patch 1."
    );
  }

  function showAgainstBeta(picture, shares, beta2, now) {
    const across = { end: Math.max(betaEnd, beta2), label: "β₂ (per day)" };
    const edge = pole(shares);
    const hasPole = !now.reducible && edge > 0 && edge < across.end;
    // A point just short of the pole takes even the steepest curve to the top.
    const betas = [...Live.grid(across.end, 400), ...(hasPole ? [edge * (1 - 1e-9)] : [])];
    betas.sort((a, b) => a - b);
    const results = betas.map((beta) => analyse(shares, beta));
    const curve = (height) => results.map((result, n) => [betas[n], height(result)]);
    const lines = [
      { key: "patch-1", label: "Patch 1’s number", points: curve((r) => r.typeNumbers[0]) },
      { key: "patch-2", label: "Patch 2’s", points: curve((r) => r.typeNumbers[1]) },
      { key: "r0", label: "R₀", points: curve((r) => r.r0) },
      Live.level("one", "Threshold, 1", 1, across),
    ];
    if (hasPole) lines.push({ key: "theory", label: "r₂₂ = 1", points: [[edge, 0], [edge, top]] });
    Drawing.chart(picture, {
      across,
      up: { end: top, label: "Reproduction number" },
      lines,
      places: [[beta2, now.typeNumbers[0]], [beta2, now.r0]],
      description: "R₀ and the numbers of both patches, against the transmission rate in patch 2.",
    });
  }

  function showSums(picture, { K, typeNumbers }) {
    const across = { end: TERMS, label: "Longest stay in patch 2 (generations)" };
    const lines = [
      { key: "patch-1", label: "Sum (14) so far", points: partialSums(K) },
      Live.level("one", "Threshold, 1", 1, across),
    ];
    if (typeNumbers[0] <= top) lines.push(Live.level("theory", "Limit", typeNumbers[0], across));
    Drawing.chart(picture, {
      across,
      up: { end: top, label: "Cases in patch 1" },
      lines,
      description: "The cases that come home to patch 1, as ever longer chains are counted.",
    });
  }

  function show({ values: { away1, away2, beta2 }, pictures, report }) {
    const now = analyse([away1, away2], beta2);
    showAgainstBeta(pictures[0], [away1, away2], beta2, now);
    showSums(pictures[1], now);
    const numbers = {
      "Patch 1’s number": format(now.typeNumbers[0]),
      "Patch 2’s number": format(now.typeNumbers[1]),
      "R₀": format(now.r0),
    };
    report(numbers, explain(now));
  }

  return {
    title: "A patch’s number as the other patch grows riskier",
    prediction: {
      question:
        `Patch 1’s number is ${format(before.typeNumbers[0], 2)}. Raise β₂ by a tenth, which ` +
        `takes R₀ from ${format(before.r0, 2)} to ${format(after.r0, 2)}. ` +
        "What is patch 1’s number then?",
      choices: {
        small: "At most twice what it was.",
        large: "More than twice what it was, but finite.",
        infinite: "Infinite.",
      },
      answer,
    },
    invitation:
      "Raise β₂ a step at a time, and watch the sum take longer and longer to level off. " +
      "Then let nobody travel.",
    sliders: [
      { name: "beta2", label: "β₂ (per day)", value: rates.beta[1], max: betaEnd, step: 0.005 },
      ...Live.awaySliders(away),
    ],
    pictures: ["chart", "chart"],
    show,
  };
});
