// Links that land on their target, folded or not, and the scorecard's filters.
(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];

  // Typesetting every formula of the scorecard takes seconds, so each fold waits its turn.
  // This runs before MathJax does, which looks for the class "math".
  for (const formula of all(".scorecard table .math")) formula.classList.replace("math", "tex");

  async function typeset(fold) {
    await new Promise((loaded) =>
      document.readyState === "complete" ? loaded() : addEventListener("load", loaded));
    await window.MathJax?.startup?.promise;
    const formulas = all(".tex", fold);
    for (const formula of formulas) formula.classList.replace("tex", "math");
    if (formulas.length) await MathJax.typesetPromise(formulas);
  }

  // Once readers scroll for themselves, a formula that is typeset late must not pull them back.
  let hasScrolled = false;
  for (const action of ["wheel", "touchmove", "keydown"]) {
    addEventListener(action, () => (hasScrolled = true), { passive: true });
  }

  /** An element with several anchors has an empty span for each but the first. */
  function markedBy(anchor) {
    if (!anchor.matches("span:empty")) return anchor;
    return anchor.nextElementSibling?.matches("img") ? anchor.nextElementSibling : anchor.parentElement;
  }

  async function land({ scroll }) {
    const id = location.hash.slice(1);
    const target = document.getElementById(id);
    for (const earlier of all(".landed")) earlier.classList.remove("landed");
    if (!target) {
      // A claim may have moved to another chapter. The scorecard has them all.
      const scorecard = document.querySelector('nav a[href$="scorecard.html"]');
      if (id.startsWith("claim-") && scorecard && !form) location.replace(scorecard.href + location.hash);
      return;
    }
    if (form && target.closest("[hidden]")) showAll();
    const folds = all("details").filter((fold) => fold.contains(target));
    for (const fold of folds) fold.open = true;
    const place = markedBy(target);
    if (place.closest("article section")) place.classList.add("landed");
    hasScrolled = false;
    await typeset(folds[0] ?? target);
    await document.fonts.ready;
    const isStillWanted = location.hash.slice(1) === id && !hasScrolled;
    if (scroll && isStillWanted) (place.closest("tr") ?? place).scrollIntoView({ behavior: "instant" });
  }

  const form = document.getElementById("scorecard-filters");
  const wanted = new URLSearchParams(location.search);
  const FILTERS = ["paper", "verdict", "kind", "proof", "finding"];

  /** The table above the filters has a row for each paper, and a column for each label. */
  function recount() {
    const table = form.closest("section").querySelector("table:has(th .proved)");
    const labels = all("th :is(.verdict, .proved)", table).map((label) => label.textContent);
    all(".scorecard").forEach((paper, row) => {
      const claims = all("tr:not([hidden]) .claim", paper).map((claim) => claim.dataset);
      labels.forEach((label, column) => {
        const count = claims.filter(({ verdict, proof }) => [verdict, proof].includes(label)).length;
        const cell = table.tBodies[0].rows[row].cells[column + 1];
        (cell.firstElementChild ?? cell).textContent = count;
      });
    });
  }

  function filter() {
    const active = FILTERS.filter((name) => wanted.get(name));
    for (const menu of all("select", form)) menu.value = wanted.get(menu.name) ?? "";
    for (const claim of all(".scorecard .claim")) {
      const facts = { ...claim.closest(".scorecard").dataset, ...claim.dataset };
      claim.closest("tr").hidden = active.some((name) => facts[name] !== wanted.get(name));
    }
    const shown = (within) => all("tr:not([hidden]) .claim", within).length;
    for (const fold of all(".scorecard details")) {
      fold.hidden = !shown(fold);
      fold.open = !fold.hidden && active.some((name) => name !== "paper");
      const tally = fold.querySelector(".tally");
      const total = all(".claim", fold).length;
      tally.dataset.whole ??= tally.textContent;
      tally.textContent = shown(fold) < total ? `${shown(fold)} of ${total} claims` : tally.dataset.whole;
    }
    for (const paper of all(".scorecard")) paper.closest("section").hidden = !shown(paper);
    recount();
    const key = wanted.get("finding");
    const place = JSON.parse(form.dataset.findings)[key]?.replaceAll("$", "") ?? key;
    const finding = key ? `, behind the finding on ${place}` : "";
    form.querySelector("output").value =
      `Showing ${shown(document)} of ${all(".scorecard .claim").length} claims${finding}.`;
  }

  function choose(changes) {
    for (const [name, value] of Object.entries(changes)) {
      if (value) wanted.set(name, value);
      else wanted.delete(name);
    }
    history.replaceState(null, "", `${location.pathname}${wanted.size ? "?" : ""}${wanted}${location.hash}`);
    filter();
  }

  const showAll = () => choose(Object.fromEntries(FILTERS.map((name) => [name, ""])));

  function printUnfolded(folds) {
    let shut = [];
    addEventListener("beforeprint", () => {
      shut = folds.filter((fold) => !fold.open);
      for (const fold of shut) fold.open = true;
      // Printing waits for no promise.
      const formulas = all(".scorecard .tex");
      for (const formula of formulas) formula.classList.replace("tex", "math");
      window.MathJax?.typeset?.(formulas);
    });
    addEventListener("afterprint", () => shut.forEach((fold) => (fold.open = false)));
  }

  if (form) {
    const folds = all(".scorecard details");
    const wereOpen = history.state?.open;
    for (const fold of folds) {
      fold.addEventListener("toggle", () => fold.open && typeset(fold));
    }
    // Following a link stores the open folds, so that Back finds them as they were.
    const remember = () => history.replaceState({ open: folds.map((fold) => fold.open) }, "");
    addEventListener("click", ({ target }) => target.closest?.("a") && remember());
    printUnfolded(folds);
    form.addEventListener("change", ({ target }) => choose({ [target.name]: target.value, finding: "" }));
    form.addEventListener("reset", (event) => { event.preventDefault(); showAll(); });
    filter();
    if (wereOpen) folds.forEach((fold, n) => (fold.open = wereOpen[n]));
    else if (FILTERS.some((name) => wanted.get(name)) && !location.hash) {
      form.scrollIntoView({ behavior: "instant" });
    }
  }
  addEventListener("hashchange", () => land({ scroll: true }));
  // After Back or a reload, the browser returns to where the reader was.
  const [arrival] = performance.getEntriesByType("navigation");
  land({ scroll: !["back_forward", "reload"].includes(arrival?.type) });
})();
