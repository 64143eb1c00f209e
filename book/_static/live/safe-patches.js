// Section 3.1: travel takes two patches, each below the threshold alone, above it.
"use strict";

Live.define("safe-patches", ({ rates, away }) => {
  const { format } = Live;
  const SHARES = Live.grid(1, 100);
  const local = TwoPatch.create(rates).infectiousTime.map((days, i) => rates.beta[i] * days);
  const chapterDays = rates.gamma.map((rate) => 1 / rate);

  /** R0 by the two times away. beta_2 follows the illness, to keep patch 2's local number. */
  function withIllness(days) {
    const model = TwoPatch.create({ ...rates, gamma: [rates.gamma[0], 1 / days] });
    const beta = [rates.beta[0], local[1] / model.infectiousTime[1]];
    return { beta, r0: (...shares) => model.r0(TwoPatch.withTimeAway(shares, beta)) };
  }

  function answer() {
    const { r0 } = withIllness(chapterDays[1]);
    const first = Math.max(...SHARES.map((share) => r0(share, 0)));
    const second = Math.max(...SHARES.map((share) => r0(0, share)));
    let right = second > 1 ? "second" : "neither";
    if (first > 1) right = second > 1 ? "either" : "first";
    const why =
      `R₀ reaches at most ${format(first, 2)} if the residents of patch 1 travel, and ` +
      `${format(second, 2)} if those of patch 2 do, since a visitor brings the length of ` +
      "illness from home and meets the β of the other place.";
    return { right, why };
  }

  function explain(number, beta) {
    let where = "Here R₀ is no higher and no lower than in the patches alone.";
    if (number > Math.max(...local) + 1e-9) where = "Travel has put R₀ above both local numbers.";
    if (number < Math.min(...local) - 1e-9) where = "Travel has put R₀ below both local numbers.";
    const outcome = number > 1 + 1e-9 ? "A few cases multiply." : "A few cases do not multiply.";
    return `${where} ${outcome} β is ${format(beta[0])} and ${format(beta[1])} per day.`;
  }

  function show({ values: { away1, away2, days }, pictures, report }) {
    const { beta, r0 } = withIllness(days);
    const number = r0(away1, away2);
    const across = { end: 1, label: "Share of the visitors’ time spent away" };
    const curve = (height) => SHARES.map((share) => [share, height(share)]);
    Drawing.chart(pictures[0], {
      across,
      up: { label: "R₀" },
      lines: [
        { key: "patch-1", label: "Patch 1 visits patch 2", points: curve((x) => r0(x, away2)) },
        { key: "patch-2", label: "Patch 2 visits patch 1", points: curve((x) => r0(away1, x)) },
        Live.level("one", "R₀ = 1", 1, across),
      ],
      places: [[away1, number], [away2, number]],
      description: "R₀ as the residents of one patch travel more, and the others keep their hours.",
    });
    const { note } = Drawing.map(pictures[1], {
      height: r0,
      end: 1,
      labels: ["Share of time away, patch 1", "Share of time away, patch 2"],
      place: [away1, away2],
      description: `Map of R₀ over the two shares of time away, marked at ${away1}, ${away2}.`,
    });
    pictures[1].querySelector(".legend").textContent = note;
    const numbers = {
      "Patch 1 alone": format(local[0]),
      "Patch 2 alone": format(local[1]),
      "Together, R₀": format(number),
    };
    report(numbers, explain(number, beta));
  }

  const facts = (i) =>
    `In patch ${i + 1}, β is ${format(rates.beta[i], 2)} per day and illness lasts ` +
    `${format(chapterDays[i], 0)} days.`;

  return {
    title: "Two safe patches, and travel between them",
    prediction: {
      question:
        `${facts(0)} ${facts(1)} The residents of one patch start to visit the other. ` +
        "Whose visits can push R₀ above 1?",
      choices: {
        first: "Only those of patch 1’s residents.",
        second: "Only those of patch 2’s residents.",
        either: "Either group’s.",
        neither: "Neither group’s.",
      },
      answer,
    },
    invitation:
      "Each curve shows what one slider would do from where you are. Find how little travel " +
      "crosses the threshold. Then make illness as short in patch 2 as in patch 1: β₂ follows, " +
      "so that the patch alone stays just as safe.",
    sliders: [
      ...Live.awaySliders(away),
      {
        name: "days",
        label: "Illness in patch\u00a02 (days)",
        value: chapterDays[1],
        min: 1,
        max: 20,
        step: 0.5,
      },
    ],
    pictures: ["chart", "map"],
    show,
  };
});
