// The range and ticks of one axis of a chart.
"use strict";
window.SR ??= {};

(() => {
  const minus = (number) => String(number).replace("-", "−");

  function scientific(value, digits) {
    const [mantissa, power] = value.toExponential(digits).split("e");
    const text = Number(mantissa) === 1 ? "10" : `${minus(Number(mantissa))}×10`;
    return { value, text, power: minus(Number(power)) };
  }

  function linearTicks(low, high, count) {
    const rough = (high - low) / count;
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.85);
    const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
    const size = Math.max(-low, high);
    const ticks = [];
    for (let k = Math.ceil(low / step - 1e-6); k <= high / step + 1e-6; k++) {
      const value = k * step;
      if (size < 1e5 && size > 2e-3) ticks.push({ value, text: minus(value.toFixed(decimals)) });
      else ticks.push(k === 0 ? { value, text: "0" } : scientific(value, 8));
    }
    return ticks;
  }

  // `low` and `high` are powers of ten.
  function logTicks(low, high, count) {
    const span = high - low;
    if (span < 1) return linearTicks(10 ** low, 10 ** high, count);
    const stride = Math.ceil(span / count / 1.2);
    const ticks = [];
    for (let power = Math.floor(low); power <= high + 1e-6; power++) {
      for (let digit = 1; digit <= (span > 9 ? 1 : 9); digit++) {
        const value = Number(`${digit}e${power}`);
        if (Math.log10(value) < low - 1e-6 || Math.log10(value) > high + 1e-6) continue;
        const labelled = span < 2 ? [1, 2, 5].includes(digit) : digit === 1 && power % stride === 0;
        if (!labelled) ticks.push({ value });
        else if (span < 2 && low > -3 && high < 4) ticks.push({ value, text: String(value) });
        else ticks.push(scientific(value, 0));
      }
    }
    return ticks;
  }

  // An end that `limits` leaves open follows the values, with a margin. `count` is roughly how
  // many labels fit.
  SR.axis = (values, limits, kind, margin, count) => {
    const log = kind === "log";
    const forward = log ? Math.log10 : (value) => value;
    const finite = values.map(forward).filter(Number.isFinite);
    const given = [0, 1].map((k) => forward(limits?.[k] ?? NaN));
    let low = finite.length ? finite.reduce((a, b) => Math.min(a, b)) : 0;
    let high = finite.length ? finite.reduce((a, b) => Math.max(a, b)) : 1;
    const flat = high - low <= 1e-6 * Math.abs(high);
    const pad = flat ? 0.05 * Math.abs(high) || 0.05 : margin * (high - low);
    low = Number.isFinite(given[0]) ? given[0] : low - pad;
    high = Number.isFinite(given[1]) ? given[1] : high + pad;
    if (high === low) high = low + 1;
    return {
      ticks: (log ? logTicks : linearTicks)(Math.min(low, high), Math.max(low, high), count),
      // A value that the axis cannot show gives NaN, or with `clamp` a place far beyond its end.
      scale: (start, end) => (value, clamp = false) => {
        const fraction = (forward(log && value < 0 ? 0 : value) - low) / (high - low);
        if (!clamp && !Number.isFinite(fraction)) return NaN;
        return start + (end - start) * Math.max(-100, Math.min(100, fraction));
      },
    };
  };
})();
