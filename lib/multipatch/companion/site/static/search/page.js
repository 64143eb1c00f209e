// Shows the results on the search page. A query is only ever put into it as text.
"use strict";

(({ papers, index }) => {
  const results = document.getElementById("search-results");
  const form = document.querySelector(".bd-search-container form");
  const field = form.elements.q;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const link = (href, text) => element("a", { href }, text);
  const paragraph = (...children) => element("p", {}, ...children);
  const list = (rows) => element("ol", { className: "hits" }, ...rows);
  const counted = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
  const titleOf = (item) => papers.find((paper) => paper.key === item.paper).title;
  const itemLink = (item) => link(item.address, `${item.name} of ${titleOf(item)}`);

  function itemRow(item) {
    const about = paragraph(item.about, " ");
    if (item.label) about.append(element("span", { className: "place-label" }, item.label));
    const chapter = element("small", { className: "chapter" }, item.chapter);
    return element("li", { className: "item" }, itemLink(item), chapter, about);
  }

  function passageRow({ address, title, chapter, snippet }) {
    const pieces = snippet.map(({ text, matches }) => (matches ? element("mark", {}, text) : text));
    const where = element("small", { className: "chapter" }, chapter);
    return element("li", {}, link(address, title), where, paragraph(...pieces));
  }

  function noSuchItem({ name, near }, within) {
    const isNarrowed = within.length < papers.length;
    const where = isNarrowed ? within.map(({ title }) => title).join(" or ") : "any of the papers";
    const sentence = paragraph(`There is no ${name} in our copy of ${where}. `);
    sentence.className = "no-such-item";
    if (within.length === 1) sentence.append(`${within[0].source} `);
    if (index) sentence.append("The ", link(index, "index by number"), " lists all that there is.");
    if (!near.length) return [sentence];
    const rows = near.map((item) => element("li", {}, itemLink(item)));
    return [sentence, paragraph("With that number, there is:"), element("ul", {}, ...rows)];
  }

  function passages(heading, hits) {
    return hits.length ? [element("h2", {}, heading), list(hits.map(passageRow))] : [];
  }

  function answer(query) {
    const named = Names.search(query);
    if (!named || (!named.hits.length && !named.missing.length)) {
      const hits = Words.search(query);
      if (!hits.length) return [paragraph(`No section has all the words of “${query}”.`)];
      return [paragraph(`Found in ${counted(hits.length, "section")}.`), list(hits.map(passageRow))];
    }
    const parts = named.missing.flatMap((missing) => noSuchItem(missing, named.papers));
    if (named.hits.length) parts.push(list(named.hits.map(itemRow)));
    if (named.others.length || !named.kind) {
      return [...parts, ...passages("With these words", Words.search(query))];
    }
    const mentions = new Map(named.hits.flatMap(Words.mentions).map((hit) => [hit.address, hit]));
    return [...parts, ...passages("Mentioned in", [...mentions.values()])];
  }

  function show() {
    const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
    field.value = query;
    const invitation = paragraph("Search for words, or for a name such as Theorem 4.3, Fig. 17 or (8).");
    results.replaceChildren(...(query ? answer(query) : [invitation]));
  }

  // A further search needs nothing loaded again.
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    history.pushState(null, "", `?${new URLSearchParams({ q: field.value })}`);
    show();
  });
  addEventListener("popstate", show);
  results.setAttribute("aria-live", "polite");
  show();
  if (!field.value) field.focus();
})(SEARCH_DATA);
