// The trade-off between cost and disruption. Its axes fit the front, whatever else is drawn.
import { numeral, roundNumbers } from "./axis.js";
import { classesOf, h, render } from "./dom.js";

const PLOT = { height: 300, left: 74, right: 18, top: 16, bottom: 46 };
// A policy stretches an axis only if it lies within this share of the front's own range.
const NEAR_FRONT = 0.25;
const PADDING = 0.05;

function rangeOf(front, key) {
  const values = front.points.map((point) => point[key]);
  let low = Math.min(...values);
  let high = Math.max(...values);
  const size = high - low || Math.abs(high) / 10 || 1;
  const others = front.policies.map((policy) => policy[key]);
  const near = others.filter((value) => value >= low - NEAR_FRONT * size && value <= high + NEAR_FRONT * size);
  low = Math.min(low, ...near);
  high = Math.max(high, ...near);
  return { low: low - PADDING * size, high: high + PADDING * size };
}

function scaleOf({ low, high }, from, to) {
  return (value) => from + ((to - from) * (Math.min(Math.max(value, low), high) - low)) / (high - low);
}

export class TradeOff {
  // Schedules are numbered as the front's points, and then its policies.
  constructor(onPick) {
    this.onPick = onPick;
    this.element = document.createElement("div");
    this.element.className = "tradeoff";
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.element);
  }

  show(front, shown) {
    this.front = front;
    this.shown = shown;
    this.draw();
  }

  draw() {
    const { front } = this;
    const width = this.element.clientWidth;
    if (!front || !width) return;
    const across = rangeOf(front, "disruption");
    const up = rangeOf(front, "cost");
    const floor = PLOT.height - PLOT.bottom;
    const x = scaleOf(across, PLOT.left, width - PLOT.right);
    const y = scaleOf(up, floor, PLOT.top);
    const isInside = (value, range) => value >= range.low && value <= range.high;
    const dots = [...front.points, ...front.policies].map((point) => ({
      ...point,
      x: x(point.disruption),
      y: y(point.cost),
      isOutside: !isInside(point.disruption, across) || !isInside(point.cost, up),
    }));
    const columns = roundNumbers(across.low, across.high, width / 90).filter((value) => value >= 0);
    const grid = [
      columns.map((value) => [
        h("line.grid", { x1: x(value), x2: x(value), y1: PLOT.top, y2: floor }),
        h("text", { x: x(value), y: floor + 16, "text-anchor": "middle" }, numeral(value)),
      ]),
      roundNumbers(up.low, up.high, 6).map((value) => [
        h("line.grid", { x1: PLOT.left, x2: width - PLOT.right, y1: y(value), y2: y(value) }),
        h("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, numeral(value)),
      ]),
    ];
    const turned = `translate(11 ${(PLOT.top + floor) / 2}) rotate(-90)`;
    const titles = [
      h("text.title", { x: (PLOT.left + width) / 2, y: PLOT.height - 6 }, `Disruption: ${front.measure}`),
      h("text.title", { transform: turned }, `Cost: ${front.cost}`),
    ];
    const radius = front.points.length > 100 ? 2.2 : 4;
    const points = dots
      .slice(0, front.points.length)
      .map((dot) => h("circle.point", { cx: dot.x, cy: dot.y, r: radius }));
    const policies = dots.slice(front.points.length);
    const knee = dots[front.knee];
    const shown = dots[this.shown];
    const picture = h(
      "svg",
      {
        width,
        height: PLOT.height,
        role: "img",
        "aria-label": "Cost against disruption. The controls beside it pick a point.",
        onclick: (event) => this.pickNearest(event, dots),
      },
      h("g", null, grid, titles),
      h("g", null, points),
      h("text.knee", { x: knee.x + 9, y: knee.y - 9 }, "knee"),
      policies.map((dot, number) => policyMark(dot, number)),
      shown && h("circle.shown", { cx: shown.x, cy: shown.y, r: 10 }),
    );
    render(this.element, picture, h("ul.legend", null, policies.map(policyKey)));
  }

  pickNearest(event, dots) {
    const box = event.currentTarget.getBoundingClientRect();
    const distances = dots.map((dot) => Math.hypot(box.left + dot.x - event.clientX, box.top + dot.y - event.clientY));
    this.onPick(distances.indexOf(Math.min(...distances)));
  }
}

function policyMark(dot, number) {
  const turn = number ? 0 : 45;
  const transform = `translate(${dot.x} ${dot.y}) rotate(${turn})`;
  return h("rect.policy", {
    class: classesOf({ outside: dot.isOutside }),
    x: -5,
    y: -5,
    width: 10,
    height: 10,
    transform,
  });
}

function policyKey(dot, number) {
  const rounded = (value) => numeral(Number(value.toPrecision(5)));
  const where = `: off the chart, at disruption ${rounded(dot.disruption)} and cost ${rounded(dot.cost)}`;
  return h("li", null, h(number ? "i.square" : "i.diamond"), dot.label, dot.isOutside && where);
}

// The slider and the buttons that pick a point without a pointer.
export function frontControls(front, shown, onPick) {
  const count = front.points.length;
  const shortcut = (text, number) =>
    h("button", { type: "button", "aria-pressed": String(number === shown), onclick: () => onPick(number) }, text);
  const slider = h("input", {
    id: "slider",
    type: "range",
    min: 0,
    max: count - 1,
    value: shown !== null && shown < count ? shown : 0,
    "aria-label": "From the least disruption to the least cost",
    "aria-valuetext": front.points[shown] && `${front.measure} ${numeral(front.points[shown].disruption)}`,
    oninput: (event) => onPick(event.target.valueAsNumber),
  });
  return [
    h("div.slider", null, h("span", null, "Least disruption"), h("span", null, "Least cost"), slider),
    h(
      "div.buttons",
      null,
      shortcut("Knee", front.knee),
      front.policies.map((policy, number) => shortcut(policy.name, count + number)),
    ),
  ];
}
