// Draws the front and the Gantt chart.
const [appended, sorted] = data.policies;
const disruptionUnit = data.places ? " places" : data.measure === "broken-promises" ? "" : unit;
const measure = data.measureName;
const config = { displayModeBar: false, responsive: true };
const font = { family: "system-ui, sans-serif", color: "#1c2430" };
const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
const BARS = {
  "On time": ["#b9d7ee", ""],
  Delayed: ["#f6c87a", "."],
  New: ["#8fd6bd", "/"],
  "New, late": ["#f2a48c", "/"],
  Frozen: ["#d9d9d9", "x"],
};

// Plotly reads milliseconds as the reader's local time, and date strings as they are.
const along = (time, starting = false) => (data.clock ? wall(moment(time, starting).seconds) : time);
const lengthOf = (bar) =>
  data.clock ? 1000 * (moment(bar.finish).seconds - moment(bar.start, true).seconds) : bar.finish - bar.start;
// Plotly reads tags in its labels.
const plain = (text) => text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

function drawFront(show) {
  const trace = (name, points, marker) => ({
    name,
    mode: "markers",
    marker: { color: "#1c2430", line: { width: 2 }, ...marker },
    x: points.map((point) => point.disruption),
    y: points.map((point) => point.cost),
    hovertemplate: `${measure} %{x:,.5~r}<br>cost %{y:,.6~r}<extra>${name}</extra>`,
  });
  const label = (name, point) => name + (missedDeadlines(timed(point)).length ? " (misses a deadline)" : "");
  const traces = [
    trace("Front", data.points, { color: "#0b5c9c", size: data.points.length > 200 ? 5 : 8, line: { width: 0 } }),
    trace(label("Append", appended), [appended], { symbol: "diamond-open", size: 13 }),
    trace("Knee", [data.points[data.knee]], { symbol: "star-open", size: 15 }),
    trace(label("Sort all", sorted), [sorted], { symbol: "square-open", size: 12 }),
    { ...trace("Shown", [], { symbol: "circle-open", size: 24, color: "#c24a00" }), hoverinfo: "skip", hovertemplate: null },
  ];
  const axis = (text) => ({ title: { text }, zeroline: false, automargin: true });
  const layout = {
    font,
    legend,
    margin: { l: 10, r: 10, t: 10, b: 10 },
    hovermode: "closest",
    hoverdistance: 40,
    xaxis: axis(`Disruption: ${measure}${disruptionUnit && ` (${disruptionUnit.trim()})`}`),
    yaxis: axis(`Cost: ${data.cost}`),
  };
  Plotly.newPlot("front", traces, layout, config);
  const targets = [data.points, [appended], [data.points[data.knee]], [sorted]];
  byId("front").on("plotly_click", ({ points: [hit] }) => show(targets[hit.curveNumber][hit.pointNumber]));
}

function drawMarks(rows) {
  const last = rows.at(-1)?.finish ?? 0;
  const lines = (name, spans, style) => ({
    name,
    mode: "lines",
    hoverinfo: "skip",
    x: spans.flatMap(([from, to]) => [from, to, null]),
    y: spans.flatMap(([, , height]) => [height, height, null]),
    ...style,
  });
  const idle = rows.filter((row) => row.start > row.free * (1 + 1e-9));
  const traces = [
    {
      ...lines("Break", [], { fill: "toself", fillcolor: "rgba(45, 52, 66, 0.24)", line: { width: 0 } }),
      x: (data.clock?.breaks ?? []).flatMap(([from, to]) => [from, from, to, to].map(wall).concat(null)),
      y: (data.clock?.breaks ?? []).flatMap(() => [-0.85, 1.5, 1.5, -0.85, null]),
    },
    lines("Idle", idle.map((row) => [along(row.free, true), along(row.start), 0]), { line: { color: "#1c2430", dash: "dot" } }),
  ];
  for (const [name, symbol, dates] of [["Due", "triangle-up", data.dues], ["Deadline", "x", data.deadlines]]) {
    const marks = rows
      .filter(({ job }) => dates[job] !== null && dates[job] >= 0 && dates[job] <= last)
      .map((row, k) => ({ ...row, date: dates[row.job], height: -0.5 - 0.09 * (k % 4) }));
    const missed = marks.filter((mark) => passes(mark.finish, mark.date));
    const overruns = missed.map((mark) => [along(mark.date), along(mark.finish), mark.height]);
    traces.push(lines(name, overruns, { showlegend: false, line: { color: "#c24a00", width: 1 } }), {
      name,
      mode: "markers",
      x: marks.map((mark) => along(mark.date)),
      y: marks.map((mark) => mark.height),
      marker: { symbol, size: 9, color: marks.map((mark) => (passes(mark.finish, mark.date) ? "#c24a00" : "#1c2430")) },
      hoverinfo: "text",
      hovertext: marks.map((mark) => `${plain(data.names[mark.job])}: ${name.toLowerCase()} ${when(mark.date)}`),
    });
  }
  return traces.filter((trace) => trace.x.length);
}

function drawGantt(rows) {
  const bars = [
    ...data.starts.map((_, job) => ({ ...planRow(job), lane: 1 })),
    ...rows.map((row) => ({ ...row, lane: 0 })),
  ];
  const traces = Object.entries(BARS).map(([name, [color, shape]]) => {
    const own = bars.filter((bar) => kindOf(bar) === name);
    return {
      name,
      type: "bar",
      orientation: "h",
      width: 0.8,
      y: own.map((bar) => bar.lane),
      base: own.map((bar) => along(bar.start, true)),
      x: own.map(lengthOf),
      text: own.map((bar) => plain(data.names[bar.job])),
      textposition: bars.length > 1000 ? "none" : "inside",
      insidetextanchor: "middle",
      insidetextfont: { color: "#000" },
      hoverinfo: "text",
      hovertext: own.map(
        (bar) =>
          `${plain(data.names[bar.job])}: ${name.toLowerCase()}<br>${when(bar.start, true)} to ${when(bar.finish)}` +
          (bar.delay ? `<br>${number(bar.delay)}${unit} late` : ""),
      ),
      marker: {
        color,
        line: { color: "#4a5565", width: bars.length > 200 ? 0.4 : 1 },
        pattern: { shape, bgcolor: color, fgcolor: "#4a5565", fgopacity: 0.45, size: 7, solidity: 0.15 },
      },
    };
  });
  const now = { type: "line", x0: along(data.now, true), x1: along(data.now, true), yref: "paper", y0: 0, y1: 1 };
  const layout = {
    font,
    legend,
    showlegend: true,
    barmode: "overlay",
    uirevision: "keep the zoom",
    uniformtext: { mode: "hide", minsize: 10 },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    shapes: data.now ? [{ ...now, name: "Now", showlegend: true, line: { dash: "dash", width: 2 } }] : [],
    xaxis: {
      type: data.clock ? "date" : "linear",
      title: { text: data.clock ? "" : `Time${unit && ` (${data.unit})`}` },
      range: data.clock?.breaks.length && bars.length ? [along(0), along(Math.max(...bars.map((bar) => bar.finish)))] : undefined,
      automargin: true,
    },
    yaxis: { tickvals: [0, 1], ticktext: ["Revised ", "Plan "], range: [-0.85, 1.5], fixedrange: true, zeroline: false, showgrid: false, automargin: true },
  };
  Plotly.react("gantt", [...traces, ...drawMarks(rows)], layout, config);
}
