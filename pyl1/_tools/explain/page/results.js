// The lesson's three cards: what least squares, the published BL1S and the mended one make of the points.

function equation([intercept, slope]) {
  const size = decimal(Math.abs(slope));
  return `y = ${decimal(intercept)} ${slope < 0 && size !== "0" ? "\u2212" : "+"} ${size} x`;
}

function showResult(method, line, isWrong, ...words) {
  const card = byId(`${method}-result`);
  card.classList.toggle("wrong", isWrong);
  card.querySelector(".equation").textContent = line ? equation(line) : "no line";
  card.querySelector(".verdict").replaceChildren(...words);
}

/** `mendAddress` gives the address at which a fault's mend is shown on these same points. */
function showResults(points, found, mendAddress) {
  if (!found) {
    for (const method of ["squares", "published", "mended"]) showResult(method, null, false, "There are no points.");
    return;
  }
  const remark = sharesOneX(points) ? "Any slope would do." : "It minimises the squares.";
  showResult("squares", found.squares.line, false, `Sum of distances ${decimal(found.squares.sum)}. ${remark}`);
  for (const method of ["published", "mended"]) {
    const { line, ending, strikes = [] } = found[method];
    const [verdict, figures] = verdictOf(found[method], found.minimum);
    const words = [html("strong", {}, `${ending === "minimum" ? "\u2714" : "\u2716"} ${verdict}`), ` ${figures} `];
    const isAnotherBest = ending === "minimum" && equation(line) !== equation(found.mended.line);
    if (isAnotherBest) words.push("More than one line reaches it.");
    strikes.forEach(({ number }, place) => {
      const link = html("a", { href: mendAddress(place) }, "See\u00A0its\u00A0mend");
      words.push(`${place ? " Then fault" : "Fault"} ${number}: ${faults[number].plainly}. `, link, ".");
    });
    showResult(method, line, ending !== "minimum", ...words);
  }
}
