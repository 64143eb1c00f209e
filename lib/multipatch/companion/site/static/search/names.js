// Finds the items that a query names, as in "Arino thm 3.9". Nothing here touches the page.
"use strict";

const Names = (({ kinds, papers, items }) => {
  const SHORT_FORMS = {
    theorem: "thm th theo theor",
    proposition: "prop propn",
    corollary: "cor coro corol corollaries",
    lemma: "lem lemmata",
    definition: "def defn",
    conjecture: "conj",
    remark: "rem rmk",
    example: "ex exmp",
    algorithm: "alg",
    figure: "fig",
    table: "tab tbl",
    equation: "eq eqn equ formula model system condition inequality",
  };
  const KIND_OF = new Map();
  for (const kind of kinds) {
    for (const word of [kind, ...(SHORT_FORMS[kind]?.split(" ") ?? [])]) {
      KIND_OF.set(word, kind).set(`${word}s`, kind);
    }
  }

  const NUMBER = String.raw`(?:[a-z]\.?)??\d{1,3}(?:\.\d{1,3})*(?!\.?\d)[a-z]?(?![a-z])`;
  const PART = String.raw`(?:\s*\((?:[ivx]+|[a-z])\))?`; // the (ii) of a theorem, or a panel
  const ONE = String.raw`\(?\s*${NUMBER}\s*\)?${PART}`;
  const SEVERAL = String.raw`${ONE}(?:\s*(?:,|and|&|to|-|–)\s*${ONE})*`;
  const KIND = [...KIND_OF.keys()].sort((a, b) => b.length - a.length).join("|");
  const WITH_KIND = new RegExp(String.raw`\b(${KIND})[\s.:~#-]*(${SEVERAL})`);
  const IN_BRACKETS = new RegExp(String.raw`(?<![\w)])\(\s*(${NUMBER})\s*\)`);
  const ALONE = new RegExp(`^${NUMBER}$`);
  const FILLERS = new Set("et al and of in the from by paper s see".split(" "));

  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const wordsOf = (text) => text.match(/[\p{L}\d]+(?:\.\d+)*/gu) ?? [];

  /** The papers that fit all the names and years among some words, and the other words. */
  function choosePapers(words) {
    let chosen = papers;
    const others = [];
    for (const word of words.filter((word) => !FILLERS.has(word))) {
      const fits = (paper) =>
        wordsOf(plain(paper.title)).includes(word) || (word === "main" && paper === papers[0]);
      if (chosen.some(fits)) chosen = chosen.filter(fits);
      else others.push(word);
    }
    return { chosen, others };
  }

  /** What a query asks for: a kind if it gives one, numbers, papers, and any other words. */
  function parse(query) {
    const text = plain(query);
    const withKind = text.match(WITH_KIND);
    const found = withKind ?? text.match(IN_BRACKETS);
    const { chosen, others } = choosePapers(wordsOf(found ? text.replace(found[0], " ") : text));
    if (found) {
      const kind = withKind ? KIND_OF.get(found[1]) : "equation";
      const listed = found.at(-1).replace(/and|to/g, " ");
      return { kind, numbers: listed.match(new RegExp(NUMBER, "g")), papers: chosen, others };
    }
    if (others.length !== 1 || !ALONE.test(others[0])) return null;
    return { kind: null, numbers: others, papers: chosen, others: [] };
  }

  const whole = (number) => number.replace(/[a-z]$/, "");

  /** Each paper's item of that number. Else the whole of a part, or the parts of a whole. */
  function find(kind, number, within) {
    const ofKind = items.filter((item) => !kind || item.kind === kind);
    const own = ofKind.filter((item) => within.some((paper) => paper.key === item.paper));
    const isExact = (item) => item.number === number;
    const isPart = (item) => whole(item.number) === number;
    const hits = within.flatMap(({ key }) => {
      const inPaper = own.filter((item) => item.paper === key);
      return inPaper.some(isExact) ? inPaper.filter(isExact) : inPaper.filter(isPart);
    });
    if (hits.length) return hits;
    // The index has every lettered equation, but neither panels nor the parts of a theorem.
    return own.filter((item) => item.kind !== "equation" && item.number === whole(number));
  }

  function nameOf(kind, number) {
    const label = number.replace(/^[a-z]/, (letter) => letter.toUpperCase());
    return `${kind[0].toUpperCase()}${kind.slice(1)} ${kind === "equation" ? `(${label})` : label}`;
  }

  /** What a reader may have meant: the same name in another paper, or the number of another kind. */
  function near(kind, number, within) {
    const others = [...find(kind, number, papers), ...find(null, whole(number), within)];
    return [...new Set(others)];
  }

  /** Returns null if the query names no item. */
  function search(query) {
    const wanted = parse(query);
    if (!wanted) return null;
    const hits = [];
    const missing = [];
    for (const number of wanted.numbers) {
      const found = find(wanted.kind, number, wanted.papers);
      hits.push(...found);
      if (wanted.kind && !found.length) {
        missing.push({ name: nameOf(wanted.kind, number), near: near(wanted.kind, number, wanted.papers) });
      }
    }
    return { ...wanted, hits: [...new Set(hits)], missing };
  }

  return { search };
})(SEARCH_DATA);
