// What a narrow screen needs: a sign on whatever scrolls sideways, and contents that close.
(() => {
  const SCROLLING = [
    { selector: ".pst-scrollable-table-container, .output.text_html", noun: "table" },
    { selector: "div.math", noun: "formula" },
    { selector: ".highlight > pre" },
    { selector: "span.math, table:has(.claim) td > p" },
  ];
  const SLACK = 6; // pixels by which rounding or a slanted letter may stick out

  // To centre a numbered formula, MathJax keeps as much room on its left as the number takes.
  // This runs before MathJax reads its settings.
  if (matchMedia("(max-width: 600px)").matches && window.MathJax && !MathJax.version) {
    MathJax.chtml = { ...MathJax.chtml, displayAlign: "left" };
  }

  /** The style sheet fades each edge that has more behind it. */
  function markEdges(box) {
    const hiddenOnRight = box.scrollWidth - box.clientWidth - box.scrollLeft;
    box.classList.toggle("more-left", box.scrollLeft > SLACK);
    box.classList.toggle("more-right", hiddenOnRight > SLACK);
  }

  /** A faded edge may fall between two columns, so a table or a formula also says it in words. */
  function newHint(noun) {
    const hint = document.createElement("div");
    hint.className = "scroll-hint";
    hint.textContent = `Scroll sideways for the whole ${noun} →`;
    hint.setAttribute("aria-hidden", "true");
    return hint;
  }

  function watch(box, noun) {
    const hint = noun && newHint(noun);
    let scrolled = false;

    function update() {
      const mayScroll = ["auto", "scroll"].includes(getComputedStyle(box).overflowX);
      const isRawTex = box.matches(".math") && !box.querySelector("mjx-container");
      const scrolls = mayScroll && !isRawTex && box.scrollWidth > box.clientWidth + SLACK;
      if (scrolls) markEdges(box);
      else box.classList.remove("more-left", "more-right");
      if (scrolls === scrolled) return;
      scrolled = scrolls;
      if (scrolls) {
        box.tabIndex = 0;
        if (!hint) return;
        box.setAttribute("role", "group");
        box.setAttribute("aria-label", `A wide ${noun}, which the arrow keys scroll`);
        box.before(hint);
      } else {
        for (const name of ["tabindex", "role", "aria-label"]) box.removeAttribute(name);
        hint?.remove();
      }
    }

    box.addEventListener("scroll", () => markEdges(box), { passive: true });
    return update;
  }

  // Sizes change with the window, as a fold opens and as formulas are typeset.
  const updates = new Map();
  const sizes = new ResizeObserver((changes) => {
    // A hint changes the layout, which a browser forbids while it reports on sizes.
    requestAnimationFrame(() => changes.forEach(({ target }) => updates.get(target)()));
  });
  for (const { selector, noun } of SCROLLING) {
    for (const box of document.querySelectorAll(`article :is(${selector})`)) {
      if (box.closest(".miniature")) continue;
      const update = watch(box, noun);
      for (const part of [box, box.querySelector("table")].filter(Boolean)) {
        updates.set(part, update);
        sizes.observe(part);
      }
    }
  }
  // Typesetting may change what a box holds, and leave its size as it was.
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    for (const update of updates.values()) update();
  });

  // The theme shows both lists of contents as dialogs, and a link within the page leaves them open.
  for (const dialog of document.querySelectorAll("dialog[id$='sidebar-modal']")) {
    dialog.addEventListener("click", (event) => {
      const link = event.target.closest("a[href]");
      if (link?.pathname !== location.pathname) return;
      event.preventDefault();
      // On closing, the theme moves the focus to its button, which may scroll. So we go after that.
      const follow = () => {
        location.hash = link.hash;
        const section = document.getElementById(link.hash.slice(1)) ?? document.body;
        section.scrollIntoView({ behavior: "instant" });
      };
      dialog.addEventListener("close", follow, { once: true });
      dialog.close();
    });
  }
})();
