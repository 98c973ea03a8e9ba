// Line plots in SVG.
const MARGIN = {left: 48, right: 16, top: 12, bottom: 22};

function element(name, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return made;
}

// An axis is {ticks, label}, and spans its ticks. `lines` maps a class to [x, y] points, where a y
// that is not finite breaks the line.
export function plot(svg, xAxis, yAxis, lines) {
  const {width, height} = svg.getBoundingClientRect();
  const scale = ({ticks}, from, to) => value => from + (to - from) *
    Math.min(1, Math.max(0, (value - ticks[0]) / (ticks.at(-1) - ticks[0])));
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const x = scale(xAxis, left, right);
  const y = scale(yAxis, height - MARGIN.bottom, MARGIN.top);
  const trace = points => points.map(([at, value], i) => !Number.isFinite(value) ? "" :
    `${Number.isFinite(points[i - 1]?.[1]) ? "L" : "M"}${x(at).toFixed(1)} ${y(value).toFixed(1)}`);

  svg.replaceChildren(
    ...yAxis.ticks.flatMap(tick => [
      element("line", {x1: left, x2: right, y1: y(tick), y2: y(tick)}),
      element("text", {x: left - 6, y: y(tick) + 4, "text-anchor": "end"}, yAxis.label(tick))]),
    ...xAxis.ticks.map(tick =>
      element("text", {x: x(tick), y: height - 6, "text-anchor": "middle"}, xAxis.label(tick))),
    ...Object.entries(lines).map(([name, points]) =>
      element("path", {class: name, d: trace(points).join("")})));
}
