// The chart of the front, and the controls that choose one of its members.

const further = scores.filter((score) => score.texts);
let points = [];

// Members with one k can agree in every digit that is shown, so they are numbered. The front is sorted by k.
function describe(index) {
  const { k, groups, q, separate } = front[index];
  let first = index, last = index;
  while (front[first - 1]?.k === k) first--;
  while (front[last + 1]?.k === k) last++;
  return [
    counted(groups, "community", "communities") + (last > first ? ` (${index - first + 1} of ${last - first + 1})` : ""),
    separate && `of which ${separate}`,
    groups < k && `k = ${numeral(k)} on the front`,
    `Q = ${q.toFixed(4)}`,
    ...further.map((score) => `${score.label} = ${score.texts[index]}`),
    index === data.recommended && "recommended",
    index === data.highest && "highest Q",
    index === data.shortest && "shortest description",
    ...further.map((score) => index === score.best && score.superlative),
  ].filter(Boolean).join(", ");
}

function scale({ values, whole }, from, to) {
  let low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const size = Math.max(-low, high) || 1, leastStep = whole ? 1 : size * (high - low > 1e-9 * size ? 1e-9 : 0.01);
  const pad = Math.max(0.07 * (high - low), leastStep / 2);
  low -= pad;
  high += pad;
  const rough = Math.max((high - low) / 6, leastStep), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const digits = Math.max(0, -Math.floor(Math.log10(step))), ticks = [];
  const text = (value) =>
    value && (size < 1e-3 || size >= 1e7) ? Number(value.toPrecision(12)).toExponential() : value.toFixed(value ? digits : 0);
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(text(i * step));
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

function drawFront() {
  const svg = byId("front"), { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = [62, width - 16, 14, height - 42];
  const [across, up] = ["x", "y"].map((id) => scores[byId(id).selectedIndex]);
  const x = scale(across, left, right), y = scale(up, bottom, top);
  const middle = { "text-anchor": "middle" };
  svg.replaceChildren();
  for (const tick of x.ticks) {
    add(svg, "line", "", { x1: x.at(tick), x2: x.at(tick), y1: top, y2: bottom });
    add(svg, "text", tick, { x: x.at(tick), y: bottom + 16, ...middle });
  }
  for (const tick of y.ticks) {
    add(svg, "line", "", { x1: left, x2: right, y1: y.at(tick), y2: y.at(tick) });
    add(svg, "text", tick, { x: left - 6, y: y.at(tick) + 4, "text-anchor": "end" });
  }
  add(svg, "text", across.label, { x: (left + right) / 2, y: height - 6, ...middle });
  add(svg, "text", up.label, { transform: `translate(12 ${bottom / 2}) rotate(-90)`, ...middle });
  points = front.map((_, index) => ({ cx: x.at(across.values[index]), cy: y.at(up.values[index]) }));
  points.forEach((point, index) => {
    const dot = add(svg, "circle", "", { ...point, r: front.length < 60 ? 4.5 : 2, class: "point" });
    add(dot, "title", describe(index));
  });
  const { cx, cy } = points[data.shortest];
  add(svg, "rect", "", { x: cx - 12, y: cy - 12, width: 24, height: 24, class: "shortest" });
  const tip = points[data.recommended];
  add(svg, "path", "", { d: `M${tip.cx} ${tip.cy - 16}l16 16l-16 16l-16 -16z`, class: "recommended" });
  add(svg, "circle", "", { ...points[data.highest], r: 10, class: "highest" });
  add(svg, "circle", "", { ...points[chosen], r: 7.5, class: "chosen" });
}

function setUpFront() {
  const svg = byId("front");
  front.forEach((_, index) => add(byId("choice"), "option", describe(index), { value: index }));
  ["x", "y"].forEach((id, axis) => {
    for (const { label } of scores) add(byId(id), "option", label);
    byId(id).selectedIndex = scores.findIndex(({ heading }) => heading === data.axes[axis]);
    byId(id).onchange = drawFront;
  });
  byId("axes").hidden = !further.length;
  svg.setAttribute("aria-valuemax", front.length - 1);
  svg.onclick = (event) => {
    const { left, top } = svg.getBoundingClientRect();
    const distances = points.map(({ cx, cy }) => Math.hypot(left + cx - event.clientX, top + cy - event.clientY));
    const nearest = points[distances.indexOf(Math.min(...distances))];
    // Each click on points that hide each other takes the next of them.
    const stacked = [...points.keys()].filter((i) => Math.hypot(points[i].cx - nearest.cx, points[i].cy - nearest.cy) < 1);
    choose(stacked[(stacked.indexOf(chosen) + 1) % stacked.length]);
  };
  svg.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!step) return;
    event.preventDefault();
    choose(chosen + step);
  };
  byId("choice").onchange = (event) => choose(Number(event.target.value));
}
