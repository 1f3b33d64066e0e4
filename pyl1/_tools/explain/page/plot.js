// A small plot with axes, drawn into the picture and caption of that name.

function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = Math.ceil(low / gap);
  const places = Array.from({ length: count + 1 }, (_, k) => (first + k) * gap);
  return places.filter((value) => value <= high);
}

function padded(values, share) {
  const finite = values.filter(Number.isFinite);
  const [low, high] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const margin = Math.max((high - low) * share, Math.abs(high) * 1e-9) * (high > low) || Math.abs(high) / 4 || 1;
  return [low - margin, high + margin];
}

class Plot {
  constructor(name, caption, [xTitle, yTitle], xs, ys, { wholeX = false } = {}) {
    byId(`${name}-caption`).textContent = caption;
    this.root = byId(`${name}-picture`);
    const { width, height } = this.root.getBoundingClientRect();
    const unit = parseFloat(getComputedStyle(document.documentElement).fontSize) / 14;
    const [[x0, x1], [y0, y1]] = [padded(xs, 0.07), padded(ys, 0.26)];
    const yTicks = ticks(y0, y1, 6);
    const left = (24 + 6.5 * Math.max(2, ...yTicks.map((y) => short(y, 10).length))) * unit;
    const bottom = height - 32 * unit;
    const held = (pixel) => Math.max(-1e6, Math.min(1e6, pixel || 0));
    Object.assign(this, { unit, xRange: [x0, x1] });
    this.x = (x) => held(left + ((x - x0) / (x1 - x0)) * (width - left - 4));
    this.y = (y) => held(bottom - ((y - y0) / (y1 - y0)) * (bottom - 2));
    this.root.replaceChildren();
    for (const y of yTicks) {
      this.root.append(svg("path", { class: "grid", d: `M${left} ${this.y(y)}H${width}` }));
      this.root.append(svg("text", { x: left - 5, y: this.y(y) + 4, "text-anchor": "end" }, short(y, 10)));
    }
    for (const x of ticks(x0, x1, 6).filter((x) => !wholeX || Number.isInteger(x))) {
      this.root.append(svg("text", { x: this.x(x), y: bottom + 15 * unit, "text-anchor": "middle" }, short(x, 10)));
    }
    const title = (text, room, place) => {
      const most = Math.max(Math.floor(room / (6 * unit)), 2);
      const fitting = text.length > most ? `${text.slice(0, most - 1)}\u2026` : text;
      this.root.append(svg("text", { class: "axis", "text-anchor": "middle", ...place }, fitting));
    };
    title(xTitle, width - left, { x: (left + width) / 2, y: height - 3 });
    title(yTitle, height, { transform: `translate(${10 * unit} ${bottom / 2}) rotate(-90)` });
    // An inner viewport clips whatever leaves the axes.
    const box = { x: left, y: 0, width: Math.max(width - left, 1), height: Math.max(bottom, 1) };
    this.area = svg("svg", { ...box, viewBox: Object.values(box).join(" ") });
    this.root.append(this.area);
  }

  line(points, kind) {
    if (!points.length) return;
    this.area.append(
      svg("path", { class: kind, d: "M" + points.map(([x, y]) => `${this.x(x)} ${this.y(y)}`).join("L") }),
    );
  }

  mark(x, y, kind, label, side = -1) {
    const [cx, cy] = [this.x(x), this.y(y)];
    const r = { point: 3, pivot: 6, median: 7.5, lowest: 10 }[kind] * this.unit;
    const diamond = `${cx - r},${cy} ${cx},${cy - r} ${cx + r},${cy} ${cx},${cy + r}`;
    this.area.append(
      kind === "median" ? svg("polygon", { class: kind, points: diamond }) : svg("circle", { class: kind, cx, cy, r }),
    );
    if (label === undefined) return;
    const place = { x: cx, y: cy + side * (r + 8 * this.unit) + 4 * this.unit, "text-anchor": "middle" };
    this.area.append(svg("text", { ...place, class: kind === "point" ? "" : "label" }, label));
  }
}
