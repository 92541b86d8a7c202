function sorted(values) {
  return [...values].sort((a, b) => a - b);
}

function median(values) {
  const order = sorted(values);
  return (order[(order.length - 1) >> 1] + order[order.length >> 1]) / 2;
}

/** By nearest rank. */
function percentile(values, percent) {
  return sorted(values)[Math.ceil((values.length * percent) / 100) - 1];
}

/** The median of one property of some runs' results. */
function medianOf(results, key) {
  return median(results.map((result) => result[key]));
}

module.exports = { median, medianOf, percentile };
