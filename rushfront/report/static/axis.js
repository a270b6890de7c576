// Where a time lies on the Gantt chart. Times count work only, so an axis with folded breaks is plain time.
import { h } from "./dom.js";

// Folded downtime keeps this many pixels, so that it is still seen.
const FOLDED_DOWNTIME = 14;
const DAY_LABEL = 72;
const HOUR_LABEL = 46;
const NUMBER_LABEL = 90;
const LEAST_LINE_GAP = 8;

export const placed = (left, width) =>
  width === undefined ? `left:${left.toFixed(1)}px` : `left:${left.toFixed(1)}px;width:${width.toFixed(1)}px`;

// Return three to seven round numbers that lie between two values.
export function roundNumbers(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  if (!(rough > 0)) return [low];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= rough);
  const first = Math.ceil(low / step);
  const last = Math.floor(high / step);
  return Array.from({ length: last - first + 1 }, (_, number) => (first + number) * step);
}

export const numeral = (value) => (value + 0).toLocaleString("en", { maximumSignificantDigits: 7 });

export class Axis {
  constructor(timeline, begin, end, width, folded) {
    this.timeline = timeline;
    this.begin = begin;
    this.end = end;
    this.width = width;
    const bands = timeline.bands.filter((band) => band.until >= begin && band.time <= end);
    this.overtime = bands.filter((band) => band.kind === "overtime");
    const pauses = bands.filter((band) => band.kind !== "overtime");
    const downtimes = pauses.filter((band) => band.kind === "down").length;
    const downWidth = Math.min(FOLDED_DOWNTIME, width / 4 / downtimes);
    const paused = pauses.reduce((sum, band) => sum + band.length, 0);
    if (folded) this.scale = (width - downtimes * downWidth) / (end - begin);
    else this.scale = width / (end - begin + paused);
    // Each pause pushes all that follows it to the right.
    let pushed = 0;
    this.pauses = pauses.map((band) => {
      let own = band.length * this.scale;
      if (folded) own = band.kind === "down" ? downWidth : 0;
      const left = (band.time - begin) * this.scale + pushed;
      pushed += own;
      return { ...band, left, width: own, pushed };
    });
  }

  // At a pause, a finish lies before it and a start after it.
  x(time, starting = false) {
    const within = Math.min(Math.max(time, this.begin), this.end);
    const rounding = Math.abs(within) * 1e-6 + 1e-12;
    const edge = starting ? within + rounding : within - rounding;
    let low = 0;
    let high = this.pauses.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.pauses[middle].time < edge) low = middle + 1;
      else high = middle;
    }
    return (within - this.begin) * this.scale + (low ? this.pauses[low - 1].pushed : 0);
  }

  span(start, finish) {
    const left = this.x(start, true);
    return { left, width: Math.max(this.x(finish) - left, 1) };
  }

  ticks(marks) {
    const inView = marks.filter((mark) => mark.time >= this.begin && mark.time < this.end);
    return inView.map((mark) => ({ ...mark, x: this.x(mark.time, true) }));
  }

  // The days, or else round numbers. A day that began before the chart does is named at its edge.
  mainTicks() {
    const { days } = this.timeline;
    if (!days.length) {
      const times = roundNumbers(this.begin, this.end, this.width / NUMBER_LABEL);
      return this.ticks(times.map((time) => ({ time, label: numeral(time) })));
    }
    const ticks = this.ticks(days);
    const begun = days.findLast((day) => day.time < this.begin);
    if (begun && (!ticks.length || ticks[0].x >= DAY_LABEL)) ticks.unshift({ ...begun, x: 0 });
    return ticks;
  }

  hourTicks() {
    const ticks = this.ticks(this.timeline.hours);
    const gaps = ticks.slice(1).map((tick, place) => tick.x - ticks[place].x);
    const hourWidth = gaps.sort((one, other) => one - other)[gaps.length >> 1] ?? this.width;
    const step = [1, 2, 3, 4, 6].find((hours) => hours * hourWidth >= HOUR_LABEL);
    if (!step) return [];
    return spacedOut(
      ticks.filter((tick) => tick.hour % step === 0),
      HOUR_LABEL - 8,
    );
  }

  ruler() {
    const label = (kind) => (tick) => h(`span.${kind}`, { style: placed(tick.x) }, tick.label);
    const fitting = (ticks, room) => ticks.filter((tick) => tick.x + room <= this.width + 12);
    return [
      fitting(spacedOut(this.mainTicks(), DAY_LABEL), DAY_LABEL - 12).map(label("day")),
      fitting(this.hourTicks(), HOUR_LABEL).map(label("hour")),
    ];
  }

  // What lies behind the bars.
  backdrop() {
    const lines = spacedOut(this.mainTicks(), LEAST_LINE_GAP).map((tick) => h("i.line", { style: placed(tick.x) }));
    const overtime = this.overtime.map((band) => {
      const { left, width } = this.span(band.time, band.until);
      return h("i.band.overtime", { style: placed(left, width), title: `Overtime, ${band.text}` });
    });
    return [lines, overtime];
  }

  // What lies over them: a job pauses there.
  veils() {
    const names = { break: "Break", down: "Downtime" };
    const seen = this.pauses.filter((band) => band.width > 0);
    return seen.map((band) =>
      h(`i.band.${band.kind}`, { style: placed(band.left, band.width), title: `${names[band.kind]}, ${band.text}` }),
    );
  }
}

function spacedOut(ticks, room) {
  const kept = [];
  for (const tick of ticks) {
    if (!kept.length || tick.x - kept.at(-1).x >= room) kept.push(tick);
  }
  return kept;
}
