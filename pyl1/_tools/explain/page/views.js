// Shows the view that the address names, and hands it the keys. `top` is how far down a list was left.
const views = {
  lesson: { open: openLesson, onKey: onLessonKey, redraw: () => showLesson() },
  code: { open: openCode, onKey: onCodeKey, redraw: redrawPictures },
  faults: { top: 0 },
  names: { top: 0 },
  port: { open: showPorts, top: 0 },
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
  const { asked, top } = address.read();
  const name = viewNamedBy(asked);
  if (view && "top" in view) view.top = scrollY;
  for (const main of all("main")) main.hidden = main.dataset.view !== name;
  for (const link of all("nav a")) link.setAttribute("aria-current", link.dataset.view === name);
  view = views[name];
  scrollTo(0, top ?? view.top ?? 0);
  view.open?.(asked);
  if (top) scrollTo(0, top); // the view may have been too short until it was filled
}

byId("theme").addEventListener("click", () => {
  const root = document.documentElement;
  const isDark = root.dataset.theme
    ? root.dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey || event.altKey)) view.onKey?.(event);
});
addEventListener("hashchange", followAddress);
addEventListener("resize", () => view.redraw?.());
followAddress();
