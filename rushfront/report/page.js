// Fills in the figures and the tables, and answers the controls.
let rows = [];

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

function named(jobs, most = 4) {
  const names = jobs.slice(0, most).map((job) => data.names[job]).join(", ");
  return jobs.length > most ? `${names} and ${jobs.length - most} more` : names;
}

function listAll() {
  const lines = (byId("all").open ? rows : []).map((row) => [data.names[row.job], kindOf(row), when(row.start, true), when(row.finish)]);
  fillTable("jobs", ["Job", "Status", "Starts", "Ends"], lines);
}

function listOrders() {
  const dateOf = (job) => data.dues[job] ?? data.deadlines[job];
  const due = (job) => (dateOf(job) === null ? "" : when(dateOf(job)));
  const verdict = ({ job, finish }) =>
    dateOf(job) === null ? "" : passes(finish, dateOf(job)) ? `late by ${number(finish - dateOf(job))}${unit}` : "on time";
  const lines = [
    ...rows.filter((row) => row.role === "new").map((row) => [data.names[row.job], when(row.finish), due(row.job), verdict(row)]),
    ...declinedIn(rows).map((job) => [data.names[job], "", due(job), "declined"]),
  ];
  const columns = lines.some((line) => line[3]) ? 4 : 2;
  byId("orders-section").hidden = !lines.length;
  fillTable("orders", ["Order", "Done", "Due", "Outcome"].slice(0, columns), lines.map((line) => line.slice(0, columns)));
}

function listDelayed(late) {
  const cause = (row) => named(movedAhead(rows, row)) || (row.start > row.free ? "nothing; it waits for its release" : "nothing");
  const none = data.unused ? "No job ends later than planned" : "No job is delayed";
  byId("delayed-title").textContent = late.length ? `Delayed jobs (${late.length}), longest delay first` : none;
  fillTable(
    "delayed",
    ["Job", "Promised", "Now ends", `Delay${unit && ` (${data.unit})`}`, "Moved ahead of it"],
    late.map((row) => [data.names[row.job], when(row.promised), when(row.finish), number(row.delay), cause(row)]),
  );
}

function remarks() {
  const missed = missedDeadlines(rows);
  const reorders = rows.filter((row) => row.job < planned).some((row, place) => row.job !== place);
  const overdue = data.unusedTimes && rows.filter((row) => passes(row.finish, data.unusedTimes[row.job])).length;
  byId("alarm").textContent = missed.length ? `This schedule misses the deadline of ${named(missed)}.` : "";
  byId("remark").textContent = [
    reorders ? "This schedule changes the order of the planned jobs." : "",
    data.unused ? `${data.unused}, ${data.unusedTimes ? `and this schedule misses ${overdue} of them` : "so it may miss them"}.` : "",
  ].join(" ").trim();
}

const within = (budget) =>
  data.points.findLastIndex((point) => point.disruption <= budget + Math.min(data.tolerance, data.slack * budget));

function show(point, typed = false) {
  rows = timed(point);
  const late = rows.filter((row) => row.delay).sort((one, other) => other.delay - one.delay);
  const [saved, declined] = [appended.cost - point.cost, declinedIn(rows)];
  const figures = {
    Cost: number(point.cost) + unit,
    "Saved against appending": `${number(saved)}${unit} (${((100 * saved) / (appended.cost || 1)).toFixed(1)}%)`,
    [measure[0].toUpperCase() + measure.slice(1)]: number(point.disruption) + disruptionUnit,
    "Broken promises": `${late.length} of ${data.open}`,
    "Worst delay": late.length ? number(late[0].delay) + unit : "none",
    ...(declined.length ? { Declined: named(declined, 2) } : {}),
    ...(rows.length ? { "All work ends": when(rows.at(-1).finish) } : {}),
  };
  byId("figures").replaceChildren(
    ...Object.entries(figures).flatMap(([name, value]) => [element("dt", name), element("dd", value)]),
  );
  byId("slider").value = data.points.includes(point) ? data.points.indexOf(point) : Math.max(within(point.disruption), 0);
  byId("slider").setAttribute("aria-valuetext", number(point.disruption) + disruptionUnit);
  if (!typed) byId("budget").value = Number(point.disruption.toPrecision(6));
  for (const [id, own] of Object.entries(shortcuts)) byId(id).setAttribute("aria-pressed", own.order === point.order);
  remarks();
  listOrders();
  listDelayed(late);
  listAll();
  Plotly.restyle("front", { x: [[point.disruption]], y: [[point.cost]] }, 4);
  drawGantt(rows);
}

function showWithin(budget) {
  const place = within(budget);
  show(data.points[Math.max(place, 0)], true);
  if (place < 0) byId("alarm").textContent = "No schedule here is within that budget. This one is the nearest.";
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([asCsv(rows)], { type: "text/csv" }));
  link.download = "schedule.csv";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const shortcuts = { "pick-append": appended, "pick-knee": data.points[data.knee], "pick-sort": sorted };
for (const [id, point] of Object.entries(shortcuts)) byId(id).onclick = () => show(point);
byId("measure").textContent = measure + (disruptionUnit && `,${disruptionUnit}`);
byId("slider").max = data.points.length - 1;
byId("slider").oninput = (event) => show(data.points[event.target.value]);
byId("budget").oninput = ({ target }) => target.valueAsNumber >= 0 && showWithin(target.valueAsNumber);
byId("all").ontoggle = listAll;
byId("download").onclick = download;
drawFront(show);
byId("budget").value = data.budget ?? "";
show(data.points[data.chosen], data.budget !== null);
