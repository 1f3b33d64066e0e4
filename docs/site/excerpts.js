// Adds an excerpt under each search result. excerpts.py writes PASSAGES; Stemmer and stopwords are Sphinx's.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const LENGTH = 240; // of an excerpt, in characters
  const LEAD = 80; // the most of them that come before the first match
  const WORD = /([\p{Letter}\p{Number}_]+)/u;

  const stemmer = new Stemmer();
  const stems = new Map();
  function stem(word) {
    if (!stems.has(word)) stems.set(word, stemmer.stemWord(word.toLowerCase()));
    return stems.get(word);
  }

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const ignored = new Set(stopwords);
  const terms = query.toLowerCase().split(WORD).filter((word) => WORD.test(word) && !ignored.has(word)).map(stem);

  /** As in Sphinx's search, a term of three letters or more also matches a part of a word. */
  const matches = (word, term) => (term.length > 2 ? stem(word).includes(term) : stem(word) === term);
  const isMatch = (word) => terms.some((term) => matches(word, term));

  /** The first passage with the most terms. Of a result that is a heading or a name, its opening passage. */
  function bestPassage(page, anchor) {
    const passages = PASSAGES[page] ?? [];
    if (anchor) return passages.find(([anchors]) => anchors.includes(anchor));
    const counts = passages.map(([, text]) => {
      const words = text.split(WORD);
      return terms.filter((term) => words.some((word) => matches(word, term))).length;
    });
    return passages[counts.indexOf(Math.max(...counts))];
  }

  /** Whole words from around the first match, with the matches marked. */
  function excerpt(text) {
    const words = text.split(WORD);
    const first = words.slice(0, Math.max(words.findIndex(isMatch), 0)).join("").length;
    const from = Math.min(first - LEAD, text.length - LENGTH);
    const start = from > 0 ? text.lastIndexOf(" ", from) + 1 : 0;
    const space = text.indexOf(" ", start + LENGTH);
    const shown = (start ? "… " : "") + (space < 0 ? text.slice(start) : `${text.slice(start, space)} …`);
    const element = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });
    const paragraph = element("p", "context", "");
    paragraph.append(...shown.split(WORD).map((word) => (isMatch(word) ? element("span", "highlighted", word) : word)));
    return paragraph;
  }

  function addExcerpt(item) {
    const link = item.querySelector("a");
    const [page, anchor] = link.getAttribute("href").split("#");
    const [anchors, text] = bestPassage(page, anchor) ?? [];
    if (!text) return;
    item.append(excerpt(text));
    if (!anchor && anchors.length) link.hash = anchors[0];
  }

  new MutationObserver((changes) => {
    for (const change of changes) for (const node of change.addedNodes) if (node.nodeName === "LI") addExcerpt(node);
  }).observe(document.getElementById("search-results"), { childList: true, subtree: true });
});
