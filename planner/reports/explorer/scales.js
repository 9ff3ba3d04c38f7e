// From values to pixels, and amounts of money as text.

// A linear scale over all the values, with about so many round ticks.
export function scale(values, [from, to], tickCount) {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = (high - low) * 0.04 || Math.abs(high) * 0.1 || 1;
  [low, high] = [low < 0 ? low - margin : Math.max(low - margin, 0), high + margin];
  const rough = (high - low) / tickCount;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((times) => times * power).find((each) => each >= rough * 0.8);
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
  return { ticks, place: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

export function tickText(value) {
  return (value + 0).toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 6 });
}

// As the reports write it.
export function money(amount, currency) {
  const decimals = Math.abs(amount - Math.round(amount)) < 0.005 ? 0 : 2;
  const fixed = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const digits = amount.toLocaleString("en-US", amount < 1 ? { maximumSignificantDigits: 4 } : fixed);
  return /\p{L}$/u.test(currency) ? `${digits} ${currency}` : `${currency}${digits}`;
}
