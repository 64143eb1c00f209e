// Model (5) for two patches as a random process. Nothing here touches the page.
"use strict";

const RandomRuns = (() => {
  const [S, E, I, R] = [0, 1, 2, 3];
  const OUTSIDE = -1;

  /** Uniform numbers between 0 and 1 from a seed, by the generator sfc32. */
  function generator(seed) {
    let [a, b, c, counter] = [0, seed | 0, 0, 1];
    function uniform() {
      const word = (a + b + counter++) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + word) | 0;
      return ((word >>> 0) + 0.5) / 2 ** 32;
    }
    for (let n = 0; n < 20; n++) uniform(); // or neighbouring seeds would start alike
    return uniform;
  }

  /** Each event moves one person. Its rate is for each person in `from`, or in all for births. */
  function listEvents(rates) {
    return [0, 1].flatMap((i) => {
      const place = (compartment) => (compartment === OUTSIDE ? OUTSIDE : 4 * i + compartment);
      const event = (from, to, rate) => ({ from: place(from), to: place(to), rate });
      return [
        event(S, E, 0), // infection, whose rate changes with the state
        event(OUTSIDE, S, rates.recruitment[i]),
        event(E, I, rates.kappa[i]),
        event(I, R, rates.gamma[i]),
        event(R, S, rates.tau[i]),
        event(S, OUTSIDE, rates.mu[i]),
        event(E, OUTSIDE, rates.mu[i]),
        event(I, OUTSIDE, rates.mu[i] + rates.psi[i]),
        event(R, OUTSIDE, rates.mu[i]),
      ];
    });
  }

  /** One run by Gillespie's algorithm: the infectious at each time, and the day when it ended. */
  function run(rates, setting, start, times, uniform) {
    const events = listEvents(rates);
    const infections = [events[0], events[events.length / 2]];
    const forceIn = TwoPatch.forceOfInfection(setting);
    const runningTotals = new Float64Array(events.length);
    const state = [...start];
    const infectious = [];
    let now = 0;
    while (state[E] + state[I] + state[4 + E] + state[4 + I] > 0) {
      // 1. Add up the rates.
      const force = forceIn(state);
      infections[0].rate = force[0];
      infections[1].rate = force[1];
      let total = 0;
      for (let n = 0; n < events.length; n++) {
        const { from, rate } = events[n];
        total += from === OUTSIDE ? rate : rate * state[from];
        runningTotals[n] = total;
      }
      // 2. Wait for an exponential time.
      now -= Math.log(uniform()) / total;
      while (times[infectious.length] < now) infectious.push(state[I] + state[4 + I]);
      if (infectious.length === times.length) return { infectious, ended: Infinity };
      // 3. Choose an event in proportion to its rate.
      const drawn = uniform() * total;
      let chosen = 0;
      while (runningTotals[chosen] < drawn) chosen++;
      const { from, to } = events[chosen];
      if (from !== OUTSIDE) state[from]--;
      if (to !== OUTSIDE) state[to]++;
    }
    return { infectious: times.map((_, n) => infectious[n] ?? 0), ended: now };
  }

  /** By the branching process, the chance that the lines of all these infectious people end. */
  function extinctionProbability(rates, { K, r0 }, cases) {
    if (r0 <= 1 + 1e-12) return 1;
    const s = [0, 1].map((i) => rates.kappa[i] / (rates.kappa[i] + rates.mu[i]));
    const m = (i, j) => (s[i] * K[i][j]) / s[j];
    // q_j = 1 / (1 + sum_i m_ij (1 - q_i)), from q = 0 until it no longer rises.
    let q = [0, 0];
    for (let rise = 1; rise > 1e-12; ) {
      const next = [0, 1].map((j) => 1 / (1 + m(0, j) * (1 - q[0]) + m(1, j) * (1 - q[1])));
      rise = Math.max(next[0] - q[0], next[1] - q[1]);
      q = next;
    }
    return q[0] ** cases[0] * q[1] ** cases[1];
  }

  return { generator, run, extinctionProbability };
})();
