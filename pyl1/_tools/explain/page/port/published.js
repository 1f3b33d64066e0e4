// LWMED and BL1S as Bidabad published them, faults included: a port of fortran/classic, whose [tags] it keeps.
// Where the listing would hang or index out of bounds, these return and say so. Rows count from 0.
// `round` follows every operation: the default leaves double precision, and Math.fround gives the listing's single.
// `!(a <= b)` is not `a > b` when either is NaN.
const published = (() => {
  "use strict";

  const NO_ROW = -1;
  const inDouble = (number) => number;

  /**
   * The row that LWMED takes for the weighted median, or NO_ROW where it would index out of bounds.
   * `order` is its work array. What an earlier call left there can change the answer.
   */
  function lwmed(values, signedWeights, round = inDouble, order = values.map(() => NO_ROW)) {
    const weights = signedWeights.map(Math.abs);
    const valueAt = (place) => values[order[place]];
    const weightAt = (place) => weights[order[place]];
    const swap = (one, other) => ([order[one], order[other]] = [order[other], order[one]]);

    // [Step 1] Weigh the values by sign. A NaN counts as positive.
    let [negative, atZero, positive] = [0, 0, 0];
    values.forEach((value, row) => {
      if (value < 0) negative = round(negative + weights[row]);
      else if (value === 0) atZero = round(atZero + weights[row]);
      else positive = round(positive + weights[row]);
    });
    let above = round(positive + atZero);
    let below = round(negative + atZero);

    // [Step 2] Keep the heavier side of zero. Zero is left out above (fault 4), and counted twice below (fault 5).
    const keepsUpperSide = !(above <= below);
    if (keepsUpperSide) above = 0;
    else below = 0;
    let kept = 0;
    values.forEach((value, row) => {
      if (keepsUpperSide ? !(value <= 0) : !(value > 0)) order[kept++] = row;
    });
    if (kept === 0) return NO_ROW; // fault 6
    let [low, high] = [0, kept - 1];

    // [Step 3] Narrow the range while it holds three rows or more.
    while (high > low + 1) {
      // [Step 4] Split at the median of three.
      const second = low + 1;
      swap(Math.floor((low + high) / 2), second);
      if (!(valueAt(second) <= valueAt(high))) swap(second, high);
      if (!(valueAt(low) <= valueAt(high))) swap(low, high);
      if (!(valueAt(second) <= valueAt(low))) swap(second, low);

      // [Step 5] Scan from each end, weighing the sides and exchanging the rows that are on the wrong one.
      const median = order[low];
      const split = values[median];
      let [up, down, left, right] = [second, high, below, above];
      while (true) {
        do {
          left = round(left + weightAt(up));
          up += 1;
          if (up === order.length || order[up] === NO_ROW) return NO_ROW; // a NaN let the scan past the end: fault 2
        } while (valueAt(up) < split);
        do {
          right = round(right + weightAt(down));
          down -= 1;
        } while (valueAt(down) > split);
        if (down <= up) break;
        swap(up, down);
      }

      // [Step 6] Weigh the split itself.
      let centre = weights[median];
      if (up === down) {
        centre = round(centre + weightAt(up));
        up += 1;
        down -= 1;
      }

      // [Step 6a] Stop if the sides balance, even on a row of no weight (fault 3), or go on in the heavier one.
      if (centre >= Math.abs(round(right - left))) return median;
      if (!(left > right)) {
        below = round(left + centre);
        low = up;
      } else {
        above = round(right + centre);
        [low, high] = [second, down];
      }
    }

    // [Step 3a] Choose between the last two rows.
    if (low === high) return order[low];
    if (!(valueAt(low) <= valueAt(high))) swap(low, high);
    return round(above + weightAt(high)) > round(below + weightAt(low)) ? order[high] : order[low];
  }

  /** Brent's method: keeps the state of calls 1, 2, 4, 8, ... To meet it again proves that the loop never ends. */
  function cycleWatch() {
    let [kept, calls, nextToKeep] = [null, 0, 1];
    return (state) => {
      const hasRepeated = kept !== null && state.every((entry, place) => entry === kept[place]);
      calls += 1;
      if (calls === nextToKeep) [kept, nextToKeep] = [state, 2 * calls];
      return hasRepeated;
    };
  }

  /**
   * A line by descent through weighted medians. Each of the `steps` holds an iteration's pivots and median.
   * `status` is "stopped", which need not mean optimal, "cycle", "not_finite" or "out_of_bounds".
   * `coef` is the intercept and the slope, or null if the run never gets that far.
   */
  function bl1s(x, y, round = inDouble) {
    const order = x.map(() => NO_ROW);
    const hasRepeated = cycleWatch();
    const steps = [];

    // [Step 0] Begin at the middle row. With fewer than two rows that is before the first.
    let pivot = Math.floor(x.length / 2) - 1;
    let previous = NO_ROW;
    if (pivot < 0) return { status: "out_of_bounds", coef: null, basis: [], steps };

    while (true) {
      // [Step 1] Find the slope from the pivot to every other row. A repeat of the pivot gets 0 / 0: fault 2.
      const weights = x.map((_, row) => round(x[row] - x[pivot]));
      const values = y.map((_, row) => round(round(y[row] - y[pivot]) / weights[row]));
      values[pivot] = 0;

      // [Step 2] Take the weighted median of the slopes.
      const median = lwmed(values, weights, round, order);
      steps.push({ pivots: [pivot], median });
      if (median === NO_ROW) return { status: "out_of_bounds", coef: null, basis: [pivot], steps };
      const basis = [pivot, median];

      // [Step 3] Stop if the median is the row just left. With ties that comes too soon or never: faults 7 to 9.
      if (median === previous) {
        // [Step 4] Read off the line.
        const slope = values[median];
        const coef = [round(y[pivot] - round(slope * x[pivot])), slope];
        return { status: coef.every(Number.isFinite) ? "stopped" : "not_finite", coef, basis, steps };
      }
      [previous, pivot] = [pivot, median];
      if (hasRepeated([pivot, previous, ...order])) return { status: "cycle", coef: null, basis, steps };
    }
  }

  return { NO_ROW, lwmed, bl1s };
})();

if (typeof module === "object") module.exports = published;
