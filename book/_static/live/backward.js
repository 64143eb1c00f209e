// Section 4.2: the backward bifurcation, and the path that a slowly changed beta takes.
// Needs: slow-change.js
"use strict";

Live.define("backward", ({ rates, away, lowest, highest, step, years }) => {
  const { format } = Live;
  const FRAME_MS = 50;
  const ASKED_R0 = 0.9;
  const stepsTo = (r0) => Math.round((highest - r0) / step);
  const r0After = (steps) => Number((highest - steps * step).toFixed(10));

  /** An epidemic that is established at the highest R0, and that remembers where it is led. */
  function journey(psi1) {
    const system = slowChange({ ...rates, psi: [psi1, rates.psi[1]] }, away);
    const rests = system.branch(highest);
    let state = rests.at(-1).state;
    const path = [{ r0: highest, year: 0, cases: system.infectious(state) }];

    /** Change R0 by one step towards the target. Returns false if it is there already. */
    function stepTowards(target, wait) {
      const last = path.at(-1);
      const direction = Math.sign(stepsTo(target) - stepsTo(last.r0));
      if (direction === 0) return false;
      const r0 = r0After(stepsTo(last.r0) + direction);
      state = system.hold(state, r0, wait);
      const key = direction > 0 ? "lowered" : "raised";
      path.push({ r0, year: last.year + wait, cases: system.infectious(state), key });
      return true;
    }

    function goTo(target, wait) {
      while (stepTowards(target, wait));
      return path.at(-1).cases;
    }

    const branch = rests.map((rest) => [rest.r0, system.infectious(rest.state)]);
    // The branch is unstable for as long as it runs backwards, which is up to its fold.
    const fold = branch.reduce((best, [r0], n) => (r0 < branch[best][0] ? n : best), 0);
    return { path, branch, fold, stepTowards, goTo };
  }

  function answer() {
    const { goTo } = journey(rates.psi[0]);
    const down = goTo(ASKED_R0, years);
    const bottom = goTo(lowest, years);
    const up = goTo(ASKED_R0, years);
    const counts =
      `At ${ASKED_R0}, ${format(down, 1)} people are infectious on the way down and ` +
      `${format(up, 1)} on the way up`;
    if (bottom >= 1) return { right: "stayed", why: `${counts}, and in between it never ends.` };
    if (up >= 1) return { right: "back", why: `${counts}, although it had ended in between.` };
    const why = `${counts}: once the epidemic has ended, a stray case cannot restart it there.`;
    return { right: "gone", why };
  }

  /** The path as lines, one for each stretch in one direction. */
  function stretches(path, across) {
    const point = (stop) => [stop[across], stop.cases];
    const lines = [];
    path.slice(1).forEach((stop, n) => {
      if (lines.at(-1)?.key !== stop.key) {
        lines.push({ key: stop.key, label: `β ${stop.key}`, points: [point(path[n])] });
      }
      lines.at(-1).points.push(point(stop));
    });
    return lines;
  }

  function explain(r0, foldR0) {
    if (r0 > 1) return "Above the threshold, only the endemic state is stable.";
    if (r0 === 1) return "This is the threshold, where a few cases just replace themselves.";
    if (r0 < foldR0) return "At this R₀ there is no endemic state for an epidemic to rest in.";
    return (
      "At this R₀ both an endemic state and the disease-free one are stable, so the outcome " +
      "depends on where you came from."
    );
  }

  function draw({ pictures, report }, { path, branch, fold }) {
    const here = path.at(-1);
    const up = { end: Drawing.roundEnd([1.05 * path[0].cases]), label: "Infectious in all (people)" };
    Drawing.chart(pictures[0], {
      across: { start: lowest, end: highest, label: "R₀" },
      up,
      lines: [
        { key: "stable", label: "Stable", points: [[lowest, 0], [1, 0]] },
        { key: "stable", label: "Stable", points: branch.slice(fold) },
        { key: "unstable", label: "Unstable", points: [[1, 0], [highest, 0]] },
        { key: "unstable", label: "Unstable", points: branch.slice(0, fold + 1) },
        { key: "one", label: "R₀ = 1", points: [[1, 0], [1, up.end]] },
        ...stretches(path, "r0"),
      ],
      places: [[here.r0, here.cases]],
      description: "The equilibria against R₀, and the path that the epidemic has taken.",
    });
    Drawing.chart(pictures[1], {
      across: { end: Drawing.roundEnd([here.year, 10]), label: "Time (years)" },
      up,
      lines: stretches(path, "year"),
      places: [[here.year, here.cases]],
      description: "The same path through time.",
    });
    const foldR0 = branch[fold][0];
    const numbers = {
      "R₀ now": format(here.r0, 2),
      "Infectious now": format(here.cases, 1),
      "Endemic down to R₀": format(foldR0, 2),
    };
    report(numbers, explain(here.r0, foldR0));
  }

  let current;
  let timer;

  function stop(panel) {
    clearTimeout(timer);
    panel.setBusy(false);
  }

  function restart(panel) {
    stop(panel);
    current = journey(panel.values.psi1);
    panel.move.r0(highest);
    draw(panel, current);
  }

  /** Lower R0 all the way and raise it again: a step at a time, or at once. */
  function roundTrip(panel, { atOnce }) {
    restart(panel);
    const targets = [lowest, highest];
    if (atOnce || matchMedia("(prefers-reduced-motion: reduce)").matches) {
      for (const target of targets) current.goTo(target, panel.values.wait);
      draw(panel, current);
      return;
    }
    function frame() {
      if (!current.stepTowards(targets[0], panel.values.wait)) targets.shift();
      panel.move.r0(current.path.at(-1).r0);
      draw(panel, current);
      if (targets.length) timer = setTimeout(frame, FRAME_MS);
      else stop(panel);
    }
    panel.setBusy(true);
    frame();
  }

  function show(panel, changed) {
    if (changed !== "r0") return roundTrip(panel, { atOnce: true });
    stop(panel);
    current.goTo(panel.values.r0, panel.values.wait);
    draw(panel, current);
  }

  return {
    title: "The path of an epidemic as transmission is changed slowly",
    prediction: {
      question:
        `The epidemic is established at R₀ = ${highest}. We lower R₀ slowly to ${lowest}, and ` +
        `then raise it just as slowly to ${ASKED_R0}. Stray cases keep arriving. What do we find?`,
      choices: {
        stayed: "The epidemic never went away.",
        back: "It ended, and has come back.",
        gone: "It ended, and stays away.",
      },
      answer,
    },
    invitation:
      "The picture opens on the whole trip, down and up. Clear the path, and lead the epidemic " +
      "yourself with the slider for R₀. Then take the deaths away, and see what is left of the loop.",
    sliders: [
      { name: "r0", label: "R₀, set by β", value: highest, min: lowest, max: highest, step },
      { name: "wait", label: "Years at each step", value: years, min: 1, max: 10, step: 1 },
      { name: "psi1", label: "Deaths, ψ₁ (per\u00a0day)", value: rates.psi[0], max: 0.2, step: 0.01 },
    ],
    buttons: {
      "Play down and up": (panel) => roundTrip(panel, { atOnce: false }),
      "Clear the path": restart,
    },
    pictures: ["chart", "chart"],
    show,
  };
});
