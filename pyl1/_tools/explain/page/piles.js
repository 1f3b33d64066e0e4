// The weighted median as a picture: each value carries a pile of blocks, and the blocks are counted from the left.
const PILES = { lastValue: 10, mostWeight: 6 };

// A block is labelled "4th", so that it is not taken for the value 4.
const ENDINGS = { one: "st", two: "nd", few: "rd", other: "th" };
const ordinal = (count) => count + ENDINGS[new Intl.PluralRules("en", { type: "ordinal" }).select(count)];

function drawPiles(values, weights, showsMedian) {
  const picture = byId("piles-picture");
  const { width, height } = picture.getBoundingClientRect();
  const [pitch, ground] = [width / PILES.lastValue, height - 24];
  const size = Math.min(0.8 * pitch, (ground - 24) / PILES.mostWeight);
  const { place: median } = weightedMedianOf(values, weights);
  const middle = Math.ceil(total(weights) / 2);
  const text = (words, x, y, kind = "") => svg("text", { x, y, class: kind, "text-anchor": "middle" }, words);
  const shapes = [svg("path", { class: "ground", d: `M0 ${ground}H${width}` })];
  for (let value = 1; value < PILES.lastValue; value++)
    shapes.push(text(value, value * pitch, ground + 18, values.includes(value) ? "label" : ""));
  let count = 0;
  values.forEach((value, place) => {
    for (let level = 1; level <= weights[place]; level++) {
      const [x, y] = [value * pitch, ground - level * size];
      const kind = ++count === middle && showsMedian ? "brick middle" : "brick";
      shapes.push(svg("rect", { class: kind, x: x - size / 2, y, width: size, height: size }));
      if (showsMedian) shapes.push(text(ordinal(count), x, y + size / 2 + 5, "count"));
    }
    if (showsMedian && place === median)
      shapes.push(text("\u25C6 median", value * pitch, ground - weights[place] * size - 8, "label"));
  });
  picture.replaceChildren(...shapes);
  picture.setAttribute("aria-label", values.map((value, k) => `value ${value} has weight ${weights[k]}`).join(", "));
}

function pilesSentence(values, weights) {
  const { place, last } = weightedMedianOf(values, weights);
  const [whole, left, right] = [weights, weights.slice(0, place), weights.slice(place + 1)].map(total);
  const balance =
    last === place
      ? `The weights to its left, ${left}, and to its right, ${right}, are both under half.`
      : `Just half lies to its right, so any number from ${values[place]} to ${values[last]} is as good.`;
  return `There are ${whole} blocks. Half of them, ${whole / 2}, is reached at the value ${values[place]}, so that is the weighted median. ${balance}`;
}

function drawWeightedDistances(values, weights) {
  const sumAt = (number) => weightedDistances(values, weights, number);
  const caption =
    "The sum of weight times distance, from any number to the values. It is least at the \u25C6\u00A0median.";
  const places = [0, ...values, PILES.lastValue];
  const plot = new Plot("turn", caption, ["number", "sum"], places, places.map(sumAt));
  plot.line(
    places.map((number) => [number, sumAt(number)]),
    "fit",
  );
  const median = values[weightedMedianOf(values, weights).place];
  for (const value of values) plot.mark(value, sumAt(value), value === median ? "median" : "point", value);
}
