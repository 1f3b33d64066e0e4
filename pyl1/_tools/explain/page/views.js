// Shows the view that the address names, and hands it the keys.
const views = {
  lesson: { open: openLesson, onKey: onLessonKey, redraw: () => showLesson() },
  code: { open: openCode, onKey: onCodeKey, redraw: redrawPictures },
  faults: {},
  names: {},
  port: { open: showPorts },
};
let view;

function showPorts() {
  for (const pre of all("[data-port]")) pre.textContent = byId(`${pre.dataset.port}-port`).textContent;
}

function viewNamedBy(asked) {
  if (["run", "step", "mend"].some((key) => asked.has(key))) return "code";
  return Object.keys(views).find((name) => asked.has(name)) ?? (opensOnLesson ? "lesson" : "code");
}

function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const name = viewNamedBy(asked);
  for (const main of all("main")) main.hidden = main.dataset.view !== name;
  for (const link of all("nav a")) link.setAttribute("aria-current", link.dataset.view === name);
  if (view !== views[name]) scrollTo(0, 0);
  view = views[name];
  view.open?.(asked);
}

byId("theme").addEventListener("click", () => {
  const root = document.documentElement;
  const isDark = root.dataset.theme
    ? root.dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select"))) view.onKey?.(event);
});
addEventListener("hashchange", followAddress);
addEventListener("resize", () => view.redraw?.());
followAddress();
