// Times a schedule, turns its times into dates, and writes it as CSV.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const planned = data.starts.length;
const unit = data.unit ? ` ${data.unit}` : "";

const number = (value) =>
  value.toLocaleString("en", Math.abs(value) >= 100 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 4 });

// Wall-clock times are handled as UTC, so that the reader's own time zone cannot move them.
const wall = (seconds) => new Date(1000 * seconds).toISOString().slice(0, 19).replace("T", " ");

// At the edge of a break, a finish belongs to the stretch of work before it, and a start to the one after.
function moment(time, starting = false) {
  const worked = Math.round(time * data.clock.seconds);
  const { stretches, zero } = data.clock;
  const sideOfEdge = starting || !data.clock.breaks.length ? 0.5 : -0.5;
  let [low, high] = [0, stretches.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (stretches[middle][0] < worked + sideOfEdge) low = middle;
    else high = middle - 1;
  }
  const [before, begins, zone] = worked || starting ? stretches[low] : zero;
  return { seconds: begins + worked - before, zone };
}

function when(time, starting = false) {
  if (!data.clock) return number(time);
  const { seconds } = moment(time, starting);
  return data.unit === "s" ? wall(seconds) : wall(seconds + 30).slice(0, 16);
}

const passes = (finish, date) => date !== null && finish > date * (date > 0 ? data.excused : 1);

function planRow(job) {
  const role = job < data.frozen ? "frozen" : "planned";
  const [start, finish, promised] = [data.starts[job], data.finishes[job], data.promises[job]];
  return { job, start, finish, promised, delay: role === "planned" && passes(finish, promised) ? finish - promised : 0, role };
}

function timed(point) {
  const bytes = atob(point.order);
  let time = data.free_at;
  return Array.from({ length: bytes.length / 2 }, (_, place) => {
    const job = bytes.charCodeAt(2 * place) + 256 * bytes.charCodeAt(2 * place + 1);
    if (job < data.frozen) return planRow(job);
    const [free, start, promised] = [time, Math.max(time, data.releases[job]), data.promises[job]];
    time = start + data.durations[job] * (data.a + data.b * start);
    const delay = promised === null ? null : passes(time, promised) ? time - promised : 0;
    return { job, free, start, finish: time, promised, delay, role: job < planned ? "planned" : "new" };
  });
}

function declinedIn(rows) {
  const running = new Set(rows.map((row) => row.job));
  return data.names.map((_, job) => job).filter((job) => !running.has(job));
}

// The jobs that run before this one, though the plan does not have them there. The nearest comes first.
const movedAhead = (rows, late) =>
  rows.slice(0, rows.indexOf(late)).map((row) => row.job).filter((job) => job > Math.min(late.job, planned - 1)).reverse();

const missedDeadlines = (rows) => rows.filter((row) => passes(row.finish, data.deadlines[row.job])).map((row) => row.job);

function kindOf(row) {
  if (row.role === "new") return row.delay ? "New, late" : "New";
  return row.role === "frozen" ? "Frozen" : row.delay ? "Delayed" : "On time";
}

// The same file as `rushfront solve --schedule`, so it reads back as the next plan.
function asCsv(rows) {
  const text = (value) =>
    typeof value === "string" ? `"${(/^'*[=+\-@\t\r]/.test(value) ? "'" : "") + value.replaceAll('"', '""')}"` : value;
  const dated = (row, key) => {
    if (row[key] === null) return "";
    const { seconds, zone } = moment(row[key], key === "start");
    return wall(seconds) + zone;
  };
  const declined = declinedIn(rows).map((job) => ({ job, start: null, finish: null, promised: null, role: "declined" }));
  const lines = [...rows, ...declined].map((row) => [
    ...[text(data.names[row.job]), data.durations[row.job], row.start, row.finish, row.promised, row.delay, row.role],
    ...(data.clock ? ["start", "finish", "promised"] : []).map((key) => dated(row, key)),
    ...data.fields[row.job],
    ...Object.values(data.settings).map(text),
  ]);
  return [[...data.header, ...Object.keys(data.settings)], ...lines].join("\n") + "\n";
}
