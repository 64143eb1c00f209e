// Two patches whose residents mix completely: their equilibria, and their path as R0 is changed.
// Nothing here touches the page.
"use strict";

function slowChange(rates, away) {
  // The state only creeps, so a step may last as long as the shortest time scale.
  const STEP_SHARE = 1;
  const model = TwoPatch.create(rates);
  const r0PerBeta = model.r0(TwoPatch.withTimeAway(away, [1, 1]));
  const sum = (values) => values.reduce((a, b) => a + b);
  const infectious = (state) => state[2] + state[6];

  /** The equilibrium at one force of infection, by the chapter's three steps. */
  function atRest(force) {
    const state = [0, 1].flatMap((i) => {
      const E = force / (rates.kappa[i] + rates.mu[i]); // each count is per susceptible person
      const I = (rates.kappa[i] * E) / (rates.gamma[i] + rates.psi[i] + rates.mu[i]);
      const ratios = [1, E, I, (rates.gamma[i] * I) / (rates.tau[i] + rates.mu[i])];
      const S = rates.recruitment[i] / (rates.mu[i] * sum(ratios) + rates.psi[i] * I);
      return ratios.map((ratio) => ratio * S);
    });
    const beta = (force * sum(state)) / infectious(state);
    return { r0: beta * r0PerBeta, state };
  }

  /** The endemic equilibria, from the threshold to the one at `highest`, which is above 1. */
  function branch(highest) {
    const points = [];
    let force = 1e-6;
    for (; atRest(force).r0 < highest; force *= 1.03) points.push(atRest(force));
    let [low, high] = [force / 1.03, force];
    while (high - low > 1e-12 * high) {
      const middle = (low + high) / 2;
      if (atRest(middle).r0 < highest) low = middle;
      else high = middle;
    }
    return [...points, atRest(low)];
  }

  /** The state after some years at one R0. They begin with at least one case in patch 2. */
  function hold(state, r0, years) {
    const start = [...state];
    start[6] = Math.max(start[6], 1);
    const beta = r0 / r0PerBeta;
    return model.evolve(TwoPatch.withTimeAway(away, [beta, beta]), start, 365 * years, STEP_SHARE);
  }

  return { branch, hold, infectious };
}
