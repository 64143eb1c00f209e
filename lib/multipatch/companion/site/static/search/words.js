// Finds the passages that hold some words. Nothing here touches the page.
"use strict";

const Words = (({ pages }) => {
  const WEIGHTS = { heading: 6, term: 5, text: 3, folded: 1, code: 0.5 };
  const SHORTEST_BEGINNING = 5; // "bifurc" finds "bifurcation", and "rat" does not find "ratio"
  const LETTERS_BEFORE = 70;
  const LETTERS_SHOWN = 240;
  const GREEK = {
    α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "epsilon", η: "eta", κ: "kappa", λ: "lambda",
    μ: "mu", ν: "nu", ξ: "xi", ρ: "rho", σ: "sigma", τ: "tau", φ: "phi", ψ: "psi", ω: "omega",
  };
  // A decimal number is one word, and so is a symbol with its index.
  const WORD = /\d+(?:\.\d+)+[a-z]?|[\p{L}\p{N}\p{M}]+/gu;

  const stemmer = new Stemmer();
  const known = new Map();

  /** A word without case or accents, and its stem. R₀ becomes r0, and β₁ beta. */
  function forms(word) {
    if (!known.has(word)) {
      const bare = word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
      const plain = GREEK[bare[0]] ?? bare;
      known.set(word, { plain, stem: stemmer.stemWord(plain) });
    }
    return known.get(word);
  }

  const wordsOf = (text) => (text.match(WORD) ?? []).map(forms);

  function matches(word, term) {
    if (word.stem === term.stem) return true;
    return term.plain.length >= SHORTEST_BEGINNING && word.plain.startsWith(term.plain);
  }

  const sections = pages.flatMap((page) => {
    const found = [];
    for (const [anchor, kind, text] of page.passages) {
      if (kind === "heading" || !found.length) {
        found.push({ page, heading: text, chapter: found[0]?.heading, passages: [] });
      }
      // A function is known by its name. Its arguments are described below it.
      const own = kind === "term" ? text.replace(/(?<=\w)\(.*/, "") : text;
      found.at(-1).passages.push({ anchor, kind, text: own, words: wordsOf(own) });
    }
    return found;
  });

  const has = (words, term) => words.some((word) => matches(word, term));

  function hasPhrase(words, phrase) {
    const beginsAt = (start) => phrase.every((term, i) => words[start + i]?.stem === term.stem);
    return words.some((_, start) => beginsAt(start));
  }

  /** More of the words count most, then their standing side by side, then the kind of passage. */
  function score(passage, terms, phrase) {
    const held = terms.filter((term) => has(passage.words, term)).length;
    if (!held) return 0;
    let points = (100 * held) / terms.length + WEIGHTS[passage.kind];
    if (hasPhrase(passage.words, phrase)) {
      points += passage.words.length === phrase.length ? 13 : 10;
    }
    const spelt = (term) => passage.words.some((word) => word.plain === term.plain);
    return terms.every(spelt) ? points + 4 : points;
  }

  /** The text around the first match, in pieces that say whether they match. */
  function snippet(text, terms) {
    const found = [...text.matchAll(WORD)].filter(([word]) => terms.some((term) => matches(forms(word), term)));
    const first = found[0]?.index ?? 0;
    const start = first > LETTERS_BEFORE ? text.lastIndexOf(" ", first - LETTERS_BEFORE) + 1 : 0;
    const space = text.indexOf(" ", start + LETTERS_SHOWN);
    const end = space < 0 ? text.length : space;
    const pieces = [{ text: start ? "… " : "" }];
    let from = start;
    for (const { 0: word, index } of found.filter(({ index }) => index < end)) {
      pieces.push({ text: text.slice(from, index) }, { text: word, matches: true });
      from = index + word.length;
    }
    return [...pieces, { text: text.slice(from, end) + (end < text.length ? " …" : "") }];
  }

  function hit(section, passage, terms) {
    // A heading is the hit's title already, so show what follows it. A term has its definition.
    const isTitle = ["heading", "term"].includes(passage.kind);
    const after = section.passages.slice(section.passages.indexOf(passage) + 1);
    const shown = isTitle ? after.find(({ kind }) => kind === "text") : passage;
    return {
      address: `${section.page.address}#${passage.anchor}`,
      title: passage.kind === "term" ? passage.text : section.heading,
      chapter: section.chapter ?? (passage.kind === "term" ? section.heading : ""),
      snippet: snippet(shown?.text ?? "", terms),
    };
  }

  /** The best passage of each section that has all the words, best first. */
  function search(query) {
    // A chapter's title has the number of its section, without that word.
    const phrase = wordsOf(query.replace(/\bsec(tions?|\.)?\s*(?=\d)/i, ""));
    const telling = phrase.filter(({ plain }) => !stopwords.includes(plain));
    const terms = telling.length ? telling : phrase;
    const found = [];
    for (const section of sections) {
      const around = [wordsOf(section.chapter ?? ""), ...section.passages.map(({ words }) => words)];
      if (!terms.every((term) => around.some((words) => has(words, term)))) continue;
      const scores = section.passages.map((passage) => score(passage, terms, phrase));
      const best = Math.max(...scores);
      // A section that keeps returning to the words is more likely to be about them.
      const repeats = Math.min(scores.filter((points) => points >= 100).length, 5) / 5;
      if (best) found.push({ section, passage: section.passages[scores.indexOf(best)], points: best + repeats });
    }
    found.sort((a, b) => b.points - a.points);
    return found.map(({ section, passage }) => hit(section, passage, terms));
  }

  /** The passages that cite an item by name, in the chapters on its paper. */
  function mentions(item) {
    const name = item.kind === "equation" ? `(${item.number})` : item.name;
    const cites = new RegExp(`${name.replace(/[.()]/g, "\\$&")}(?!\\.?\\d)`);
    const isItself = (text) => text === item.name || text.startsWith(`${item.name}. `);
    return sections
      .filter(({ page }) => page.paper === item.paper)
      .flatMap((section) => {
        const passage = section.passages.find(({ kind, text }) =>
          kind === "text" && !isItself(text) && cites.test(text));
        return passage ? [hit(section, passage, wordsOf(item.number))] : [];
      });
  }

  return { search, mentions };
})(SEARCH_DATA);
