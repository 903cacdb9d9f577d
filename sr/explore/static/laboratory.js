// The laboratory on the static site. It mirrors _laboratory.py, which supplies its tables.
"use strict";
window.SR ??= {};

(() => {
  // Complex numbers are pairs [re, im].
  const plus = ([a, b], real) => [a + real, b];
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const scaled = ([a, b], real) => [a * real, b * real];
  const over = (z, [c, d]) => scaled(times(z, [c, -d]), 1 / (c * c + d * d));
  const power = ([a, b], p) =>
    scaled([Math.cos(p * Math.atan2(b, a)), Math.sin(p * Math.atan2(b, a))], Math.hypot(a, b) ** p);

  // L(s) = ω² + s (s + η̂(s)), with ω = 1.
  function stiffness({ alpha, tau, gamma, b }, s) {
    if (s[0] === 0 && s[1] === 0) return [1, 0];
    const u = plus(s, b);
    const eta = over(scaled(power(u, alpha - 1), gamma), plus(power(scaled(u, tau), alpha), 1));
    return plus(times(s, [s[0] + eta[0], s[1] + eta[1]]), 1);
  }

  SR.a2Critical = (model) => stiffness(model, [model.nu, 0])[0];

  // χ = H₁₂(−iΩ), where H₁₂(s) = L(s + ν) / (L(s) L(s + ν) − a²).
  SR.susceptibility = (model) => {
    if (model.a2 >= SR.a2Critical(model)) return [NaN, NaN];
    const s = [0, -model.Omega];
    const shifted = stiffness(model, plus(s, model.nu));
    return over(shifted, plus(times(stiffness(model, s), shifted), -model.a2));
  };

  const squaredAmplitude = (model) => Math.hypot(...SR.susceptibility(model)) ** 2;
  const valueAt = ({ low, high, power }, position) => low + (high - low) * position ** power;
  const positionOf = ({ low, high, power }, value) => ((value - low) / (high - low)) ** (1 / power);
  const rounded = (value, digits) => Number(value.toPrecision(digits));

  function scene(state, { parameters, points, styles }) {
    const name = state.axis;
    const abscissa = name === "a2" ? Math.sqrt : (value) => value;
    const values = Array.from({ length: points }, (_, k) => valueAt(parameters[name], k / (points - 1)));
    const sweep = (fixed) => values.map((v) => squaredAmplitude({ ...state, [name]: v, ...fixed }));
    const x = values.map(abscissa);
    const y = sweep({});
    const edge = (k) => (x[Math.max(k - 1, 0)] + x[Math.min(k, points - 1)]) / 2;
    const layers = [];
    y.forEach((value, k) => {
      if (!Number.isNaN(value)) return;
      if (!Number.isNaN(y[k - 1])) layers.push({ style: styles.unstable, x: [edge(k)] });
      layers.at(-1).x[1] = edge(k + 1);
    });
    const label = name === "b" ? "tempered" : `$b = ${state.b}$`;
    layers.push(
      { style: { ...styles.curve, label }, x, y },
      { style: styles.untempered, x, y: sweep({ b: 0 }) },
      { style: styles.dot, x: [abscissa(state[name])], y: [squaredAmplitude(state)] },
    );
    const axes = { xlabel: parameters[name].axis, ylabel: "$A^2$", yscale: state.scale };
    return { axes: { ...axes, xlim: [x[0], x.at(-1)], ylim: [0, null] }, layers };
  }

  function readout(state) {
    const limit = `a_\\mathrm{cr}^2 = ${rounded(SR.a2Critical(state), 4)}`;
    const dot = squaredAmplitude(state);
    if (Number.isNaN(dot)) return `No steady state: $a^2 \\ge ${limit}$.`;
    return `$A^2 = ${rounded(dot, 4)}$ at the dot. The mean is stable for $a^2 < ${limit}$.`;
  }

  // The state that a link asks for. One bad value voids the whole link.
  function fromLink(search, { parameters, start }) {
    const query = new URLSearchParams(search);
    const state = { ...start };
    for (const name of Object.keys(start).filter((key) => query.has(key))) {
      const text = query.get(name);
      state[name] = name in parameters ? Number(text.trim() || NaN) : text;
    }
    const inRange = ([name, { low, high }]) => low <= state[name] && state[name] <= high;
    const valid =
      Object.entries(parameters).every(inRange) &&
      Object.hasOwn(parameters, state.axis) &&
      ["linear", "log"].includes(state.scale);
    return valid ? state : { ...start };
  }

  function addShare(root, link) {
    const row = SR.element(root, "div", "sr-share");
    const button = SR.element(row, "button", "", "Copy a link to this view");
    const status = SR.element(row, "span");
    status.setAttribute("role", "status");
    button.addEventListener("click", async () => {
      history.replaceState(null, "", link());
      try {
        await navigator.clipboard.writeText(link());
        status.textContent = "Copied.";
      } catch {
        status.textContent = "Copy it from the address bar.";
      }
    });
    root.addEventListener("input", () => status.replaceChildren());
    root.addEventListener("change", () => history.replaceState(null, "", link()));
  }

  SR.laboratory = (root, tables) => {
    const { parameters, presets } = tables;
    const state = fromLink(location.search, tables);
    const chart = SR.element(root, "div", "sr-chart");
    const words = SR.element(root, "p", "sr-readout");
    const controls = SR.element(root, "div", "sr-controls");

    const sliders = Object.entries(parameters).map(([name, parameter]) => {
      const input = SR.slider(controls, parameter.label, { name, min: 0, max: 1, step: "any" });
      input.addEventListener("input", () => {
        state[name] = rounded(valueAt(parameter, input.valueAsNumber), 3);
        draw();
      });
      return input;
    });
    function menu(name, label, options, choose) {
      const select = Object.assign(SR.control(controls, label, "select"), { name });
      for (const [value, text] of options) select.add(new Option(text, value));
      select.addEventListener("input", () => {
        Object.assign(state, choose ? choose(select.value) : { [name]: select.value });
        moveSliders();
        draw();
      });
      return select;
    }
    const axisName = ([name, { label }]) => [name, name === "a2" ? "noise amplitude a" : label];
    const panels = Object.keys(presets).map((name) => [name, name]);
    const preset = menu("preset", "preset", [["", "your own"], ...panels], (name) => presets[name]);
    const axis = menu("axis", "horizontal axis", Object.entries(parameters).map(axisName));
    const scale = menu("scale", "vertical scale", [["linear", "linear"], ["log", "logarithmic"]]);
    addShare(root, () => new URL(`?${new URLSearchParams(state)}`, location.href).href);

    function moveSliders() {
      for (const input of sliders) input.value = positionOf(parameters[input.name], state[input.name]);
    }
    function draw() {
      const matches = (name) => Object.entries(presets[name]).every(([k, v]) => state[k] === v);
      preset.value = Object.keys(presets).find(matches) ?? "";
      axis.value = state.axis;
      scale.value = state.scale;
      for (const input of sliders) input.show(String(state[input.name]));
      SR.chart(chart, scene(state, tables), root.dataset.alt);
      SR.write(words, readout(state));
    }

    moveSliders();
    SR.offerData(root, () => [scene(state, tables)]);
    SR.start(root, draw);
  };
})();
