"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const [appended, sorted] = data.policies;
  const planned = data.promises.length;
  const unit = data.unit ? ` ${data.unit}` : "";
  const disruptionUnit = data.places ? " places" : unit;
  const measure = data.measure.replace("-", " ");
  const config = { displayModeBar: false, responsive: true };
  const font = { family: "system-ui, sans-serif", color: "#1c2430" };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
  const BARS = {
    "On time": ["#b9d7ee", ""],
    Delayed: ["#f6c87a", "."],
    New: ["#8fd6bd", "/"],
    Frozen: ["#d9d9d9", "x"],
  };
  let rows = [];

  const number = (value) =>
    value.toLocaleString("en", Math.abs(value) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 4 });
  // Dates are handled as UTC, so that the reader's own time zone cannot move them.
  const epoch = (time) => Date.parse(`${data.clock.start}Z`) + 1000 * time * data.clock.seconds;
  const date = (time, step) =>
    new Date(Math.round(epoch(time) / step) * step).toISOString().slice(0, step > 1000 ? 16 : 19).replace("T", " ");
  const when = (time) => (data.clock ? date(time, data.unit === "s" ? 1000 : 60000) : number(time));
  // Plotly reads milliseconds as the reader's local time, and date strings as they are.
  const along = (time) => (data.clock ? new Date(Math.round(epoch(time))).toISOString().slice(0, 23).replace("T", " ") : time);
  // Plotly reads tags in its labels.
  const plain = (text) => text.replace(/[&<>%]/g, (character) => `&#${character.charCodeAt(0)};`);

  function timed(point) {
    const bytes = atob(point.order);
    let time = data.free_at;
    return data.names.map((_, place) => {
      const job = bytes.charCodeAt(2 * place) + 256 * bytes.charCodeAt(2 * place + 1);
      if (job < data.frozen) return planRow(job);
      const start = time;
      time += data.durations[job] * (data.a + data.b * time);
      if (job >= planned) return { job, start, finish: time, promised: null, delay: null, role: "new" };
      const promised = data.promises[job];
      const delay = time > promised * (1 + 1e-14) ? time - promised : 0;
      return { job, start, finish: time, promised, delay, role: "planned" };
    });
  }

  function planRow(job) {
    const role = job < data.frozen ? "frozen" : "planned";
    return { job, start: data.starts[job], finish: data.promises[job], promised: data.promises[job], delay: 0, role };
  }

  const kindOf = (row) => ({ frozen: "Frozen", new: "New" })[row.role] ?? (row.delay ? "Delayed" : "On time");

  function drawFront() {
    const trace = (name, points, marker) => ({
      name,
      mode: "markers",
      marker: { color: "#1c2430", line: { width: 2 }, ...marker },
      x: points.map((point) => point.disruption),
      y: points.map((point) => point.cost),
      hovertemplate: `${measure} %{x:,.5~r}<br>cost %{y:,.6~r}<extra>${name}</extra>`,
    });
    const traces = [
      trace("Front", data.points, { color: "#0b5c9c", size: data.points.length > 200 ? 5 : 8, line: { width: 0 } }),
      trace("Append", [appended], { symbol: "diamond-open", size: 13 }),
      trace("Knee", [data.points[data.knee]], { symbol: "star-open", size: 15 }),
      trace("Sort all", [sorted], { symbol: "square-open", size: 12 }),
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
      yaxis: axis("Cost: sum of finish times"),
    };
    Plotly.newPlot("front", traces, layout, config);
    const targets = [data.points, [appended], [data.points[data.knee]], [sorted]];
    byId("front").on("plotly_click", ({ points: [hit] }) => show(targets[hit.curveNumber][hit.pointNumber]));
  }

  function drawGantt() {
    const bars = [
      ...data.promises.map((_, job) => ({ ...planRow(job), lane: 1 })),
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
        base: own.map((bar) => along(bar.start)),
        x: own.map((bar) => (bar.finish - bar.start) * (data.clock ? 1000 * data.clock.seconds : 1)),
        text: own.map((bar) => plain(data.names[bar.job])),
        textposition: bars.length > 1000 ? "none" : "inside",
        insidetextanchor: "middle",
        insidetextfont: { color: "#000" },
        hoverinfo: "text",
        hovertext: own.map(
          (bar) =>
            `${plain(data.names[bar.job])}: ${name.toLowerCase()}<br>${when(bar.start)} to ${when(bar.finish)}` +
            (bar.delay ? `<br>${number(bar.delay)}${unit} late` : ""),
        ),
        marker: {
          color,
          line: { color: "#4a5565", width: bars.length > 200 ? 0.4 : 1 },
          pattern: { shape, bgcolor: color, fgcolor: "#4a5565", fgopacity: 0.45, size: 7, solidity: 0.15 },
        },
      };
    });
    const now = { type: "line", x0: along(data.now), x1: along(data.now), yref: "paper", y0: 0, y1: 1 };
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
        automargin: true,
      },
      yaxis: { tickvals: [0, 1], ticktext: ["Revised ", "Plan "], range: [-0.5, 1.5], fixedrange: true, zeroline: false, showgrid: false, automargin: true },
    };
    Plotly.react("gantt", traces, layout, config);
  }

  function element(tag, text) {
    const made = document.createElement(tag);
    made.textContent = text;
    return made;
  }

  function fillTable(id, header, lines) {
    const table = byId(id);
    table.replaceChildren();
    if (!lines.length) return;
    table.createTHead().insertRow().append(...header.map((text) => element("th", text)));
    const body = table.createTBody();
    for (const line of lines) body.appendChild(element("tr", "")).append(...line.map((text) => element("td", text)));
  }

  function listAll() {
    const lines = rows.map((row) => [data.names[row.job], kindOf(row), when(row.start), when(row.finish)]);
    fillTable("jobs", ["Job", "Status", "Starts", "Ends"], byId("all").open ? lines : []);
  }

  const within = (budget) => data.points.findLastIndex((point) => point.disruption <= budget + Math.min(data.tolerance, data.slack * budget));

  function show(point, typed = false) {
    rows = timed(point);
    const late = rows.filter((row) => row.delay).sort((one, other) => other.delay - one.delay);
    const saved = appended.cost - point.cost;
    const figures = {
      Cost: number(point.cost) + unit,
      "Saved against appending": `${number(saved)}${unit} (${((100 * saved) / (appended.cost || 1)).toFixed(1)}%)`,
      [measure[0].toUpperCase() + measure.slice(1)]: number(point.disruption) + disruptionUnit,
      "Broken promises": `${late.length} of ${planned - data.frozen}`,
      "Worst delay": late.length ? number(late[0].delay) + unit : "none",
      "All work ends": when(rows.at(-1).finish),
    };
    byId("figures").replaceChildren(
      ...Object.entries(figures).flatMap(([name, value]) => [element("dt", name), element("dd", value)]),
    );
    const reorders = rows.filter((row) => row.job < planned).some((row, place) => row.job !== place);
    byId("remark").textContent = reorders ? "This schedule changes the order of the planned jobs." : "";
    byId("slider").value = Math.max(data.points.indexOf(point), within(point.disruption), 0);
    byId("slider").setAttribute("aria-valuetext", number(point.disruption) + disruptionUnit);
    if (!typed) byId("budget").value = Number(point.disruption.toPrecision(6));
    for (const [id, own] of Object.entries(shortcuts)) byId(id).setAttribute("aria-pressed", own.order === point.order);
    byId("delayed-title").textContent = late.length ? `Delayed jobs (${late.length}), longest delay first` : "No job is delayed";
    fillTable(
      "delayed",
      ["Job", "Promised", "Now ends", `Delay${unit && ` (${data.unit})`}`],
      late.map((row) => [data.names[row.job], when(row.promised), when(row.finish), number(row.delay)]),
    );
    listAll();
    Plotly.restyle("front", { x: [[point.disruption]], y: [[point.cost]] }, 4);
    drawGantt();
  }

  // The same file as `rushfront solve --schedule`, so it reads back as the next plan.
  function download() {
    const text = (name) => `"${(/^'*[=+\-@\t\r]/.test(name) ? "'" : "") + name.replaceAll('"', '""')}"`;
    const settings = { a: data.a, b: data.b, ...(data.unit ? { unit: data.unit } : {}) };
    const dated = data.clock ? ["start", "finish", "promised"] : [];
    const header = ["job,duration,start,finish,promised,delay,role", ...dated.map((key) => `${key}_at`), ...Object.keys(settings)];
    const lines = rows.map((row) => [
      ...[text(data.names[row.job]), data.durations[row.job], row.start, row.finish, row.promised, row.delay, row.role],
      ...dated.map((key) => (row[key] === null ? "" : date(row[key], 1000) + data.clock.zone)),
      ...Object.values(settings),
    ]);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([[header, ...lines].join("\n") + "\n"], { type: "text/csv" }));
    link.download = "schedule.csv";
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  const shortcuts = { "pick-append": appended, "pick-knee": data.points[data.knee], "pick-sort": sorted };
  for (const [id, point] of Object.entries(shortcuts)) byId(id).onclick = () => show(point);
  byId("measure").textContent = measure + (disruptionUnit && `,${disruptionUnit}`);
  byId("slider").max = data.points.length - 1;
  byId("slider").oninput = (event) => show(data.points[event.target.value]);
  byId("budget").oninput = ({ target }) => target.valueAsNumber >= 0 && show(data.points[within(target.valueAsNumber)] ?? appended, true);
  byId("all").ontoggle = listAll;
  byId("download").onclick = download;
  drawFront();
  byId("budget").value = data.budget ?? "";
  show(data.points[data.chosen], data.budget !== null);
})();
