// Model (5) of Akuno et al. for two patches. Nothing here touches the page.
//
// A setting is {alpha, p, beta}, each a pair, where p is [p12, p21].
// A state is S, E, I, R of patch 1, then those of patch 2.
"use strict";

const TwoPatch = (() => {
  const PATCHES = [0, 1];
  const COMPARTMENTS = ["S", "E", "I", "R"];
  // A step lasts this share of the shortest time scale, which keeps errors far below a pixel.
  const STEP_SHARE = 0.25;

  const pair = (value) => (Array.isArray(value) ? value : [value, value]);

  /** P*: entry [i][k] is the share of the time of patch i's residents that is spent in k. */
  function residence({ alpha, p }) {
    const away = PATCHES.map((i) => alpha[i] * p[i]);
    return [
      [1 - away[0], away[0]],
      [away[1], 1 - away[1]],
    ];
  }

  /** The setting in which each patch's residents spend the share `away[i]` of their time away. */
  const withTimeAway = (away, beta) => ({ alpha: away, p: [1, 1], beta });

  /** How many of these residents are in each patch at any moment. */
  const present = (P, people) => [
    P[0][0] * people[0] + P[1][0] * people[1],
    P[0][1] * people[0] + P[1][1] * people[1],
  ];

  /** The force of infection that one case adds to each patch. An empty patch has none. */
  const riskPerCase = (P, beta, people) =>
    present(P, people).map((crowd, k) => (crowd > 0 ? beta[k] / crowd : 0));

  /** The force of infection on each patch's residents, as a function of the state. */
  function forceOfInfection(setting) {
    const P = residence(setting);
    return ([S1, E1, I1, R1, S2, E2, I2, R2]) => {
      // Deaths from the disease thin the crowd, so it is counted afresh from N(t).
      const risk = riskPerCase(P, setting.beta, [S1 + E1 + I1 + R1, S2 + E2 + I2 + R2]);
      const cases = present(P, [I1, I2]);
      const force = (i) => P[i][0] * risk[0] * cases[0] + P[i][1] * risk[1] * cases[1];
      return [force(0), force(1)];
    };
  }

  function spectralRadius([[a, b], [c, d]]) {
    return (a + d + Math.sqrt((a - d) ** 2 + 4 * b * c)) / 2;
  }

  /** R0^{i,i} of equation (17): the cases in patch i, directly or by way of the other. */
  function typeReproductionNumber(K, i) {
    const j = 1 - i;
    const roundTrip = K[i][j] * K[j][i];
    if (roundTrip === 0) return K[i][i];
    return K[j][j] < 1 ? K[i][i] + roundTrip / (1 - K[j][j]) : Infinity;
  }

  /** One step of the classical Runge-Kutta method. */
  function advance(derivative, state, step) {
    const along = (slope, length) => state.map((value, n) => value + length * slope[n]);
    const k1 = derivative(state);
    const k2 = derivative(along(k1, step / 2));
    const k3 = derivative(along(k2, step / 2));
    const k4 = derivative(along(k3, step));
    return state.map((value, n) => value + (step / 6) * (k1[n] + 2 * (k2[n] + k3[n]) + k4[n]));
  }

  /** The model under fixed rates and a fixed initial state, as functions of a setting. */
  function create(rates, initial) {
    const kappa = pair(rates.kappa);
    const gamma = pair(rates.gamma);
    const tau = pair(rates.tau);
    const psi = pair(rates.psi);
    const mu = pair(rates.mu);
    const recruitment = pair(rates.recruitment);
    // Without births and deaths their ratio says nothing, and the population is given.
    const population = rates.population ?? PATCHES.map((i) => recruitment[i] / mu[i]);
    const infectiousTime = PATCHES.map(
      (i) => kappa[i] / (kappa[i] + mu[i]) / (gamma[i] + psi[i] + mu[i]),
    );

    /** K[i][j]: cases among the residents of patch i from one case among those of j. */
    function nextGeneration(setting) {
      const P = residence(setting);
      const risk = riskPerCase(P, setting.beta, population);
      const contact = (i, j) => P[i][0] * risk[0] * P[j][0] + P[i][1] * risk[1] * P[j][1];
      return PATCHES.map((i) =>
        PATCHES.map((j) => population[i] * contact(i, j) * infectiousTime[j]),
      );
    }

    const r0 = (setting) => spectralRadius(nextGeneration(setting));

    function analyse(setting) {
      const K = nextGeneration(setting);
      return {
        K,
        r0: spectralRadius(K),
        typeNumbers: PATCHES.map((i) => typeReproductionNumber(K, i)),
        reducible: K[0][1] * K[1][0] === 0,
        empty: present(residence(setting), population).map((crowd) => crowd === 0),
      };
    }

    /** The right-hand side of (5). */
    function equations(setting) {
      const forceIn = forceOfInfection(setting);
      const change = (i, force, S, E, I, R) => [
        recruitment[i] - force * S - mu[i] * S + tau[i] * R,
        force * S - (kappa[i] + mu[i]) * E,
        kappa[i] * E - (gamma[i] + psi[i] + mu[i]) * I,
        gamma[i] * I - (tau[i] + mu[i]) * R,
      ];
      return (state) => {
        const [S1, E1, I1, R1, S2, E2, I2, R2] = state;
        const force = forceIn(state);
        return [...change(0, force[0], S1, E1, I1, R1), ...change(1, force[1], S2, E2, I2, R2)];
      };
    }

    /** The state some days later. Where it changes only slowly, the steps may be longer. */
    function evolve(setting, state, days, stepShare = STEP_SHARE) {
      const derivative = equations(setting);
      const fastest = Math.max(
        ...PATCHES.map((i) => setting.beta[i] + kappa[i] + gamma[i] + tau[i] + psi[i] + mu[i]),
      );
      const steps = Math.ceil((days * fastest) / stepShare);
      for (let n = 0; n < steps; n++) state = advance(derivative, state, days / steps);
      return state;
    }

    /** The times, and for each patch its S, E, I, R and N at those times. */
    function simulate(setting, days, intervals) {
      const states = [PATCHES.flatMap((i) => COMPARTMENTS.map((name) => pair(initial[name])[i]))];
      while (states.length <= intervals) {
        states.push(evolve(setting, states.at(-1), days / intervals));
      }
      const patches = PATCHES.map((i) => {
        const [S, E, I, R] = COMPARTMENTS.map((_, c) => states.map((row) => row[4 * i + c]));
        return { S, E, I, R, N: S.map((_, n) => S[n] + E[n] + I[n] + R[n]) };
      });
      return { times: states.map((_, n) => (days * n) / intervals), patches };
    }

    return { infectiousTime, r0, analyse, evolve, simulate };
  }

  return { create, pair, withTimeAway, forceOfInfection };
})();
