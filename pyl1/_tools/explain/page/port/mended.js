// The mended LWMED, BL1S and BL1 in double precision: a port of fortran/mended/src/mended.f90, whose [tags] it keeps.
// The data must be finite, with at least one row. Rows count from 0, and a matrix is a list of columns.
//
// A basis is a set of independent rows that the fit passes through. Freeing one of them leaves a line of fits, an
// edge, whose lowest point is a weighted median. A minimum's witness is a dual: one multiplier a row, within
// [-1, 1], orthogonal to every column, and equal to the residual's sign wherever that is not zero.
const mended = (() => {
  "use strict";

  const NO_ROW = -1;
  const EPS = Number.EPSILON;
  const BOTTOM = 2 ** -1022 / EPS; // below this, rounding errors stop shrinking with the numbers
  const SLACK = 2 ** -31; // how far a multiplier may pass 1, and so the share by which the minimum may be missed
  const NOISE = 32 * EPS; // what elimination leaves of a zero, as a share of the terms that cancel
  const MARGIN = 32; // a multiplier within this many roundings of its bound is a tie
  const SAFE_PIVOT = 1 / 16; // of its column's largest entry, so that errors grow little
  const SMALL_GAP = 1 / 2048; // of the objective; past that, rounding could hide a better fit
  const [ATTEMPTS, REFINEMENTS] = [4, 3]; // each regains nearly all the digits, or none

  /** The row at which the weights, in order of value, first add up to `need`; else NO_ROW, and `need` is the rest. */
  function weightedSelect(values, weights, need) {
    // [Mends 2, 3] List only the rows that have weight.
    let listed = [...values.keys()].filter((row) => weights[row] > 0);
    const total = sum(weights);
    if (total < need) return { median: NO_ROW, need: need - total };

    // [Partial sorting] Split at a row drawn by Lehmer's generator, so that no usual order of the data is slow.
    let [median, seed] = [NO_ROW, 1];
    while (listed.length > 0) {
      seed = (48271 * seed) % 2147483647;
      median = listed[seed % listed.length];
      const split = values[median];

      // [Mends 3, 4, 5, 9] Weigh the rows at the split once and apart. If they hold the answer, take the heaviest.
      let [below, tied] = [0, 0];
      for (const row of listed) {
        if (values[row] < split) below += weights[row];
        if (values[row] === split) tied += weights[row];
        if (values[row] === split && weights[row] > weights[median]) median = row;
      }
      if (below < need && need <= below + tied) break;

      // [Partial sorting] Go on in the side that holds it.
      const isAbove = below < need;
      if (isAbove) need -= below + tied;
      listed = listed.filter((row) => (isAbove ? values[row] > split : values[row] < split));
    }
    return { median, need };
  }

  /** The row whose value minimises the sum of |weight * (value - that value)|, with its status and dual. */
  function lwmed(values, weights) {
    // [Mends 6] Start at the heaviest row, which is an answer even if every weight is zero.
    const shift = shiftOf(weights);
    const sizes = weights.map((weight) => scale(Math.abs(weight), -shift));
    let median = sizes.indexOf(largest(sizes));

    // [Mends 5, 12] Weigh the sides accurately, and search the heavier one while it outweighs all the rest.
    let dual, direction, need;
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      const sides = values.map((value) => sign(value - values[median]));
      direction = remainder(0, sizes, sides) < 0 ? 1 : -1;
      dual = sides.map((side) => (side === direction ? direction : -direction));
      need = (-direction * remainder(0, sizes, dual)) / 2;
      if (!(need > 0) || attempt === ATTEMPTS) break;
      const distances = values.map((value) => direction * value);
      const ahead = sizes.map((size, row) => (dual[row] === direction ? size : 0));
      const heavier = weightedSelect(distances, ahead, need).median;
      if (heavier !== NO_ROW) median = heavier;
    }

    // [Certificate] Let the rows at the median take up what is left.
    const atMedian = values.map((value) => (value === values[median] ? 1 : 0));
    const share = need < 0 ? (2 * direction * need) / absoluteDot(sizes, atMedian) : 0;
    dual = dual.map((multiplier, row) => withinOne(multiplier - atMedian[row] * share));
    return { status: need <= 0 ? "optimal" : "unproved", median, dual };
  }

  /** [Mends 11] A line is the case of one predictor. */
  const bl1s = (x, y) => bl1([x], y);

  /**
   * The fit of y on an intercept and the columns of x. `status` is "optimal" if `dual` passes its check, else "unproved".
   * Each of the `steps` holds an iteration's pivots and median. A dependent column gets coef 0 and basis NO_ROW.
   */
  function bl1(x, y) {
    // [Mends 13] Bring very large or small columns nearer to 1, by powers of two. No bit may be lost.
    const columns = [y.map(() => 1), ...x];
    const [n, m] = [y.length, columns.length];
    const [shifts, yShift] = [columns.map(shiftOf), shiftOf(y)];
    const design = columns.map((column, j) => column.map((entry) => scale(entry, -shifts[j])));
    const response = y.map((entry) => scale(entry, -yShift));
    const scalesBack = (scaled, shift, given) => scaled.every((entry, row) => scale(entry, shift) === given[row]);
    const isIntact = scalesBack(response, yShift, y) && design.every((own, j) => scalesBack(own, shifts[j], columns[j]));

    let inverse; // column k is the edge that frees basis[k]
    let table; // design times inverse: each fitted value's rate along each edge
    let basis, coef, dual;
    let residual = [...response];
    const steps = [];

    // [Mends 2, 12] If rounding spoils the check, start again from the true residuals.
    let hasPassed = false;
    for (let attempt = 1; attempt <= ATTEMPTS && !hasPassed; attempt++) {
      firstBasis();
      descend();
      hasPassed = certify();
    }
    return { status: hasPassed ? "optimal" : "unproved", coef, basis, dual, steps };

    function firstBasis() {
      // [Start] With no basis, each edge changes one coefficient.
      table = [...design];
      inverse = design.map((_, k) => design.map((_, j) => (j === k ? 1 : 0)));
      basis = design.map(() => NO_ROW);
      const spans = design.map((column) => largest(column) - smallest(column));

      // [Mends 2, 10, 12] Take a median along each column in turn, unless the earlier ones have cancelled it.
      for (let k = 0; k < m; k++) {
        const sizes = table[k].map(Math.abs);
        const most = largest(sizes);
        if (!(most > NOISE * absoluteDot(spans, inverse[k]))) continue;
        const weights = sizes.map((size) => (size >= SAFE_PIVOT * most ? size : 0));
        const { median } = weightedSelect(distancesAlong(k), weights, sum(weights) / 2);
        eliminate(k, median);
        residual = minusMultiple(residual, residual[median], table[k]);
      }
    }

    function descend() {
      // A row is off the fit by its residual times an infinitesimal to the power of its depth.
      let depth = residual.map(() => 0);
      let level = 0;

      // [Mends 8, 9, 12] Bound the descent, since rounding can defeat the proof that it ends.
      const budget = steps.length + 2000 + 200 * m;
      while (steps.length < budget) {
        // [Mends 7, 8] Move each extra row on the fit off it, by an infinitesimal (Wolfe).
        let deepest = level;
        for (let row = 0; row < n; row++) {
          if (residual[row] !== 0) continue;
          depth[row] = level + 1;
          if (basis.includes(row)) continue;
          residual[row] = row % 2 === 1 ? row + 1 : -(row + 1);
          deepest = level + 1;
        }
        dual = residual.map(sign);

        const edge = steepestEdge();
        if (edge === null) return;

        // [Bidabad's step] Take the weighted median along the edge, among the rows ahead and the deepest first.
        const values = distancesAlong(edge.k).map((distance) => edge.direction * distance);
        let [median, need] = [NO_ROW, edge.need];
        for (level = deepest; level >= 0; level--) {
          const isAhead = (row) => depth[row] === level && values[row] > 0;
          const weights = table[edge.k].map((rate, row) => (isAhead(row) ? Math.abs(rate) : 0));
          ({ median, need } = weightedSelect(values, weights, need));
          if (median !== NO_ROW) break;
        }
        if (median === NO_ROW) return;

        // [Bidabad's step] Move the fit to the median, which wipes out the deeper infinitesimals.
        eliminate(edge.k, median);
        const moves = table[edge.k].map((rate, row) => (depth[row] >= level ? residual[median] * rate : 0));
        residual = residual.map((entry, row) => (depth[row] <= level ? entry : 0) - moves[row]);
        depth = depth.map((entry) => Math.min(entry, level));
      }
    }

    /** [Mends 7, 9] The steepest edge that truly leads down, or null if there is none. */
    function steepestEdge() {
      let [edge, steepest] = [null, 0];
      table.forEach((rates, k) => {
        const pull = sum(rates.map((rate, row) => dual[row] * rate));
        const total = sum(rates.map(Math.abs));
        const gain = Math.abs(pull) - 1 - (SLACK / 2 + 4 * EPS * total);
        if (basis[k] === NO_ROW || !(gain > steepest * total)) return;
        steepest = gain / total;
        edge = { k, need: gain / 2, direction: pull > 0 ? 1 : -1 };
      });
      return edge;
    }

    /** How far along edge k the fit meets each row. A row that it never meets gets no weight, so any number will do. */
    function distancesAlong(k) {
      return residual.map((entry, row) => entry / (table[k][row] !== 0 ? table[k][row] : 1));
    }

    /** [Mends 1] Put the median in the basis, dividing by its own rate and by no other row's. */
    function eliminate(k, median) {
      const rate = table[k][median];
      table[k] = table[k].map((entry) => entry / rate);
      inverse[k] = inverse[k].map((entry) => entry / rate);
      for (let j = 0; j < m; j++) {
        if (j === k) continue;
        const factor = table[j][median];
        table[j] = minusMultiple(table[j], factor, table[k]);
        inverse[j] = minusMultiple(inverse[j], factor, inverse[k]);
      }
      steps.push({ pivots: basis.filter((row, j) => j !== k && row !== NO_ROW), median });
      basis[k] = median;
    }

    /** Sets coef and dual, and says whether the dual passes its check. */
    function certify() {
      // [Mends 12] Solve the basis for the fit and the multipliers, and refine both against the data.
      let fit = basis.map((row, k) => (k === 0 ? response[row] : 0));
      let terms, correction;
      for (let sweep = 1; sweep <= REFINEMENTS; sweep++) {
        const misfit = basis.map((row) => (row === NO_ROW ? 0 : -remainder(response[row], rowOf(design, row), fit)));
        const imbalance = design.map((column) => remainder(0, column, dual));
        terms = design.map((column) => absoluteDot(column, dual));
        fit = fit.map((entry, k) => remainder(entry, rowOf(inverse, k), misfit));
        correction = inverse.map((edge) => remainder(0, edge, imbalance));
        for (const [k, row] of basis.entries()) if (row !== NO_ROW) dual[row] -= correction[k];
      }

      // [Mends 13] Return to the data's units, and judge the fit as it is rounded there.
      coef = fit.map((entry, k) => scale(entry, yShift - shifts[k]));
      fit = coef.map((entry, k) => scale(entry, shifts[k] - yShift));

      // [Certificate] The multipliers must be within bounds, and balance a dependent column to its rounding.
      const isFeasible = basis.every((row, k) => {
        let room = (EPS / 2) * absoluteDot(terms, inverse[k]);
        if (row !== NO_ROW) room = 1 + Math.min(SLACK, MARGIN * room) - Math.abs(dual[row]);
        return Math.abs(correction[k]) <= room && (row !== NO_ROW || cancels(k));
      });
      dual = dual.map(withinOne);

      // [Certificate] The duality gap must be no more than rounding the coefficients explains.
      residual = response.map((entry, row) => remainder(entry, rowOf(design, row), fit));
      let [objective, gap, rounding] = [0, 0, BOTTOM];
      residual.forEach((entry, row) => {
        const loss = Math.abs(entry) - dual[row] * entry;
        objective += Math.abs(entry);
        gap += loss;
        if (loss > 0 || entry === 0) rounding += absoluteDot(rowOf(design, row), fit);
      });
      const isExplained = gap <= 2 * EPS * rounding;

      // [Certificate] It must also be small, unless the objective is as nothing beside most of the spread of y.
      const middle = response[weightedSelect(response, design[0], n / 2).median];
      const distances = response.map((entry) => SLACK * n * Math.abs(entry - middle));
      const countAbove = (bound) => distances.filter((distance) => distance > bound).length;
      const isPerfect = 4 * countAbove(objective) > 3 * countAbove(0);
      const isSmall = gap <= SMALL_GAP * objective || isPerfect;
      return isIntact && coef.every(Number.isFinite) && isFeasible && isExplained && isSmall;
    }

    /** [Certificate] A dependent column must cancel in each row, so that a few huge rows cannot hide the others. */
    function cancels(k) {
      const sizes = design.map((column) => largest(column.map(Math.abs)));
      const relation = inverse[k].map((entry, j) => (Math.abs(entry) * sizes[j] > SLACK * sizes[k] ? entry : 0));
      const isCancelled = (entries) => Math.abs(remainder(0, entries, relation)) <= SLACK * absoluteDot(entries, relation);
      return dual.every((multiplier, row) => multiplier === 0 || isCancelled(rowOf(design, row)));
    }
  }

  /** start - sum(a * b), as accurate as in twice the precision (Dekker's product, Knuth's sum). */
  function remainder(start, a, b) {
    let [rest, lost] = [start, 0];
    for (let i = 0; i < a.length; i++) {
      const term = a[i] * b[i];
      const [aHigh, bHigh] = [upperHalf(a[i]), upperHalf(b[i])];
      const [aLow, bLow] = [a[i] - aHigh, b[i] - bHigh];
      lost -= aHigh * bHigh - term + aHigh * bLow + aLow * bHigh + aLow * bLow;
      const after = rest - term;
      const taken = rest - after;
      lost += rest - (after + taken) + (taken - term);
      rest = after;
    }
    return rest + lost;
  }

  /** The first half of a number's bits (Veltkamp). */
  function upperHalf(number) {
    const spread = (2 ** 27 + 1) * number;
    return spread - (spread - number);
  }

  /** The power of two to take out of a column. It is a multiple of 16, so that everyday numbers stay as they are. */
  function shiftOf(column) {
    return 16 * Math.trunc(exponent(largest(column.map(Math.abs))) / 16);
  }

  // What Fortran has built in. Sums are added from the left, since their order decides their last bits.
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
  const absoluteDot = (a, b) => sum(a.map((entry, i) => Math.abs(entry * b[i])));
  const minusMultiple = (a, factor, b) => a.map((entry, i) => entry - factor * b[i]);
  const rowOf = (matrix, row) => matrix.map((column) => column[row]);
  const largest = (numbers) => numbers.reduce((most, number) => (number > most ? number : most), -Infinity);
  const smallest = (numbers) => numbers.reduce((least, number) => (number < least ? number : least), Infinity);
  const sign = (number) => (number > 0 ? 1 : number < 0 ? -1 : 0);
  const withinOne = (number) => Math.max(-1, Math.min(number, 1));

  /** The e for which size / 2^e is at least 1/2 and below 1. Math.log2 only comes near it. */
  function exponent(size) {
    if (size === 0) return 0;
    const near = Math.round(Math.log2(size));
    return scale(size, -near) >= 1 ? near + 1 : near;
  }

  /** number * 2^power, rounded once. 2^power may itself be out of range, so a large one is applied in parts. */
  function scale(number, power) {
    if (power > 1023) return scale(number * 2 ** 1023, power - 1023);
    if (power < -1022) return scale(number * 2 ** -969, power + 969); // 53 bits short, so only the last part rounds
    return number * 2 ** power;
  }

  return { NO_ROW, lwmed, bl1s, bl1 };
})();

if (typeof module === "object") module.exports = mended;
