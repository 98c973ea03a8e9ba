// Polls /status, and shows it. The history is the browser's own, from when the page was opened.
import {plot} from "./plot.js";

const PERIOD_MS = 500;
const SPAN = 60; // seconds in a plot
const WINDOW = 2; // seconds that a rate is taken over
const MOST_ROWS = 100;
const COUNTERS = ["reports", "j_sum", "packets", "lost_packets", "late_packets", "feedback_bits",
                  "received_bytes"];

const byId = id => document.getElementById(id);
const fixed = (value, digits, unit = "") =>
  Number.isFinite(value) ? value.toFixed(digits) + unit : "–";
const duration = seconds => seconds === null ? "–" :
  seconds < 1 ? fixed(1e3 * seconds, 1, " ms") : fixed(seconds, seconds < 100 ? 1 : 0, " s");
const stateOf = user =>
  !user.connected ? "gone" : user.reports === 0 ? "waiting" : user.stale ? "stale" : "live";

const COLUMNS = {
  "User": user => user.ue,
  "State": stateOf,
  "Mode": user => user.mode,
  "Power share": user => fixed(100 * user.rates.share, 1, "%"),
  "Frames ahead": user => fixed(user.ahead_frames, 2),
  "Antennas": user => user.antennas + (user.subbands > 1 ? ` × ${user.subbands}` : ""),
  "Rank": user => fixed(user.rank, 0) + (user.layers > 1 ? ` of ${user.layers}` : ""),
  "Served": user => user.served_rank === 0 ? "left out" :
    user.served_rank ? `rank ${user.served_rank}` : "–",
  "SINR": user => fixed(user.sinr_db, 1, " dB").replace("-", "−"),
  "bit/s/Hz": user => fixed(user.expected_rate, 2),
  "Reports": user => user.reports,
  "per s": user => fixed(user.rates.reports, 0),
  "J": user => fixed(user.rates.j, 4),
  "Loss": user => fixed(100 * user.rates.loss, 1, "%"),
  "Recovered": user => user.recovered_reports,
  "Gaps": user => user.gaps,
  "Fresh starts": user => user.fresh_starts,
  "Bits each": user => fixed(user.rates.bits, 0),
  "Bytes each": user => fixed(user.rates.bytes, 0),
  "Round trip": user => duration(user.round_trip_seconds),
  "Beam age": user => duration(user.beam_age_seconds),
};

let statuses = []; // back to the start of the window, oldest first
let history = []; // {time, all, byUser} for each status in the span
let chosen = null;

// What a user has added to its counters. They start again from 0 with each run.
function growth(user, before) {
  const goesOn = before && COUNTERS.every(name => before[name] <= user[name]);
  return Object.fromEntries(COUNTERS.map(name => [name, user[name] - (goesOn ? before[name] : 0)]));
}

function ratesOf(added, seconds) {
  const lost = Math.max(0, added.lost_packets - added.late_packets);
  return {
    reports: added.reports / seconds,
    j: added.j_sum / added.reports,
    loss: lost / (lost + added.packets),
    bits: added.feedback_bits / added.reports,
    bytes: added.received_bytes / added.reports,
  };
}

// Over the users that state one.
function meanShare(users) {
  const shares = users.map(user => user.power_share).filter(Number.isFinite);
  return shares.reduce((sum, share) => sum + share, 0) / shares.length;
}

function take(status) {
  const time = status.uptime_seconds;
  if (time < statuses.at(-1)?.uptime_seconds) [statuses, history] = [[], []]; // it has restarted
  statuses.push(status);
  while (statuses.length > 2 && time - statuses[1].uptime_seconds >= WINDOW) statuses.shift();

  const seconds = time - statuses[0].uptime_seconds;
  const before = new Map(statuses[0].users.map(user => [user.ue, user]));
  const total = Object.fromEntries(COUNTERS.map(name => [name, 0]));
  for (const user of status.users) {
    const added = growth(user, before.get(user.ue));
    user.rates = {...ratesOf(added, seconds), share: user.power_share ?? NaN};
    for (const name of COUNTERS) total[name] += added[name];
  }
  chosen ??= status.users[0]?.ue;

  const kept = [...listed(status).slice(0, MOST_ROWS), ...status.users.filter(u => u.ue === chosen)];
  history = history.filter(point => point.time >= time - SPAN);
  const all = {...ratesOf(total, seconds), share: meanShare(status.users)};
  history.push({time, all, byUser: new Map(kept.map(u => [u.ue, u.rates]))});
}

function listed(status) {
  const wanted = byId("filter").value.trim();
  return status.users.filter(user => String(user.ue).startsWith(wanted));
}

// Rows and cells are kept, so that a click or the focus survives an update.
function showTable(status) {
  const body = document.querySelector("tbody");
  const users = listed(status);
  const shown = users.slice(0, MOST_ROWS);

  while (body.rows.length > shown.length) body.deleteRow(-1);
  shown.forEach((user, i) => {
    const row = body.rows[i] ?? Object.assign(body.insertRow(), {tabIndex: 0});
    row.dataset.ue = user.ue;
    row.className = stateOf(user);
    row.ariaCurrent = user.ue === chosen;
    Object.values(COLUMNS).forEach((cell, k) => {
      (row.cells[k] ?? row.insertCell()).textContent = cell(user);
    });
  });
  byId("more").textContent = status.users.length === 0 ? "No user has connected yet." :
    users.length === 0 ? "No user's id begins so." :
    users.length > MOST_ROWS ? `${users.length - MOST_ROWS} more; find them by their ids.` : "";
}

function showHistory(now) {
  const time = {ticks: [-SPAN, -SPAN / 2, 0], label: tick => tick ? `−${-tick} s` : "now"};
  const percents = top =>
    ({ticks: [0, 1, 2, 3, 4].map(step => top * step / 4), label: tick => fixed(100 * tick, 0, "%")});
  const lines = name => ({
    all: history.map(point => [point.time - now, point.all[name]]),
    chosen: history.map(point => [point.time - now, point.byUser.get(chosen)?.[name]]),
  });
  const worst = Math.max(...Object.values(lines("loss")).flat().map(([, loss]) => loss || 0));
  const top = [0.04, 0.2, 0.4, 1].find(limit => worst <= limit);

  plot(byId("gain"), time, percents(1), lines("share"));
  plot(byId("loss"), time, percents(top), lines("loss"));
}

// |a^H f|^2 along the columns, where a_n = exp(j pi n sin(angle)), over all rows and polarizations.
function pattern({re, im, rows, polarizations}) {
  const columns = re.length / rows / polarizations;
  const steps = Math.max(360, 4 * columns);

  return Array.from({length: steps + 1}, (_, step) => {
    const degrees = 180 * step / steps - 90;
    const turn = Math.PI * Math.sin(degrees * Math.PI / 180);
    const sums = Array.from({length: rows * polarizations}, () => [0, 0]);
    re.forEach((_, i) => {
      const place = Math.floor(i / polarizations);
      const sum = sums[Math.floor(place / columns) * polarizations + i % polarizations];
      const [cos, sin] = [Math.cos, Math.sin].map(f => f(turn * (place % columns)));
      sum[0] += re[i] * cos + im[i] * sin;
      sum[1] += im[i] * cos - re[i] * sin;
    });
    return [degrees, 10 * Math.log10(sums.reduce((power, [a, b]) => power + a * a + b * b, 1e-9))];
  });
}

// One for each layer that is not empty, in the form of a beam of one layer.
function layersOf(beam) {
  const length = beam.re.length / (beam.layers ?? 1);
  const part = (all, layer) => all.slice(layer * length, (layer + 1) * length);

  return Array.from({length: beam.layers ?? 1},
                    (_, layer) => ({...beam, re: part(beam.re, layer), im: part(beam.im, layer)}))
    .filter(({re, im}) => re.some(Boolean) || im.some(Boolean));
}

function showBeam(beam) {
  const isChosen = beam && beam.ue === chosen;
  const layers = isChosen ? layersOf(beam) : [];
  const top = 10 * Math.ceil(Math.log10(layers[0]?.re.length ?? 64));

  byId("beam-title").textContent = isChosen ? `of user ${chosen}` : "none to show";
  plot(byId("pattern"),
       {ticks: [-90, -45, 0, 45, 90], label: tick => `${tick}°`.replace("-", "−")},
       {ticks: [40, 30, 20, 10, 0].map(down => top - down), label: tick => `${tick} dB`.replace("-", "−")},
       Object.fromEntries(layers.map((layer, i) => [i ? `layer-${i + 1}` : "chosen", pattern(layer)])));
}

function show() {
  const status = statuses.at(-1);
  if (!status) return;
  const live = status.users.filter(user => stateOf(user) === "live").length;
  const rejected = Object.values(status.rejected_packets).reduce((sum, count) => sum + count);
  const cell = Number.isFinite(status.streams) ?
    `${status.streams} stream${status.streams === 1 ? "" : "s"}, ` +
    `${fixed(status.expected_rate, 1)} bit/s/Hz expected · ` : "";

  byId("summary").textContent = `${live} of ${status.users.length} users live · ` + cell +
    `${fixed(history.at(-1).all.reports, 0)} reports/s · ${rejected} packets rejected, ` +
    `${status.shed_packets} shed`;
  byId("chosen-name").textContent = Number.isInteger(chosen) ? `user ${chosen}` : "no user";
  showTable(status);
  showHistory(status.uptime_seconds);
  showBeam(status.beam);
}

// A large cell is asked less often.
async function poll() {
  const began = performance.now();
  const status = await fetch(Number.isInteger(chosen) ? `status?beam=${chosen}` : "status",
                             {signal: AbortSignal.timeout(10000)})
    .then(response => response.json()).catch(() => null);

  setTimeout(poll, Math.min(5000, Math.max(PERIOD_MS, 5 * (performance.now() - began))));
  document.body.classList.toggle("offline", !status);
  if (status) {
    take(status);
    show();
  } else {
    byId("summary").textContent = "The base station does not answer; still trying.";
  }
}

function choose(event) {
  const row = event.target.closest("tr");
  if (!row || (event.key && event.key !== "Enter")) return;
  chosen = Number(row.dataset.ue);
  show();
}

document.querySelector("thead tr").append(...Object.keys(COLUMNS).map(title =>
  Object.assign(document.createElement("th"), {textContent: title, scope: "col"})));
document.querySelector("tbody").addEventListener("click", choose);
document.querySelector("tbody").addEventListener("keydown", choose);
byId("filter").addEventListener("input", show);
poll();
