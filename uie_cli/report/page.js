"use strict";
// Text from the case reaches the page through textContent alone; for Plotly it comes escaped.
const report = JSON.parse(document.getElementById("data").textContent);
const main = document.querySelector("main");
const CONFIG = { responsive: true, displaylogo: false, displayModeBar: false };
const MOST_BARS = 200;
const NARROW = window.innerWidth < 640;

function add(parent, tag, text, className) {
  const node = parent.appendChild(document.createElement(tag));
  if (text) node.textContent = text;
  if (className) node.className = className;
  return node;
}

function draw(node, data, layout) {
  const style = {
    height: 340,
    margin: { t: 14, r: 24, b: 48, l: 64 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
    legend: NARROW ? { traceorder: "normal", orientation: "h", y: -0.3 } : { traceorder: "normal" },
    hoverlabel: { namelength: -1 },
  };
  return Plotly.react(node, data, { ...style, ...structuredClone(layout) }, CONFIG);
}

// One row for each point of each trace. A spreadsheet must not read a name as a formula.
function csvOf(plot) {
  const plain = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  const cell = (value) => (typeof value === "string"
    ? `"${plain(value).replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : value ?? "");
  const [x, y] = ["xaxis", "yaxis"].map((name) => plot.layout[name]?.title?.text || name[0]);
  const rows = plot.data.flatMap(({ name, x: xs, y: ys, x0, dx, link, node }) => (link
    ? link.value.map((value, k) => [node.label[link.source[k]], node.label[link.target[k]], value])
    : ys.map((value, k) => [name ?? "", xs ? xs[k] : x0 + k * dx, value])));
  const header = plot.data[0]?.link ? ["From", "To", "Energy"] : ["Series", x, y];
  return [header, ...rows].map((row) => row.map(cell).join(",")).join("\r\n");
}

function addSaving(card, title, plot) {
  add(card, "button", "Save the data").addEventListener("click", () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(["\ufeff", csvOf(plot)], { type: "text/csv" }));
    link.download = `${title}.csv`;
    link.click();
  });
}

function addTable(parent, { header, rows, numeric }) {
  const table = add(add(parent, "div", "", "scroll"), "table");
  for (const [k, row] of [header, ...rows].entries()) {
    const line = add(table, "tr");
    row.forEach((cell, column) => add(line, k ? "td" : "th", cell, numeric[column] ? "number" : ""));
  }
}

function addBlocks(parent, blocks) {
  const grid = add(parent, "div", "", "grid");
  const cards = blocks.map((block) => add(grid, block.folded ? "details" : "section", "", block.wide ? "wide" : ""));
  blocks.forEach((block, k) => {
    const card = cards[k];
    add(card, block.folded ? "summary" : "h3", block.title);
    if (block.table) addTable(card, block.table);
    if (block.code) add(card, "pre", block.code);
    if (block.figure) {
      const plot = add(card, "div", "", "plot");
      draw(plot, block.figure.data, block.figure.layout);
      addSaving(card, block.title, plot);
      if (block.picks) plot.on("plotly_click", (event) => choose(event.points[0].pointIndex));
    }
    if (block.note) add(card, "p", block.note, "note");
  });
}

function addChoice(parent, title, labels, onChange) {
  const label = add(parent, "label", `${title} `);
  const select = add(label, "select");
  select.name = title.toLowerCase();
  labels.forEach((text) => add(select, "option", text));
  select.addEventListener("change", onChange);
  label.hidden = labels.length < 2;
  return select;
}

function unpack(series) {
  series.values ??= new Float32Array(Uint8Array.from(atob(series.data), (sign) => sign.charCodeAt(0)).buffer);
  return series.values;
}

// The series of one carrier and one season, each added up over the regions chosen.
function chosenSeries(hourly, carrier, region, block) {
  const sums = new Map();
  for (const series of hourly.series) {
    if (series.carrier !== carrier || (region >= 0 && series.region !== region)) continue;
    const key = `${series.kind} ${series.name}`;
    if (!sums.has(key)) sums.set(key, { ...series, y: new Array(hourly.steps).fill(0) });
    const [y, values] = [sums.get(key).y, unpack(series)];
    for (let step = 0; step < hourly.steps; step++) y[step] += values[block * hourly.steps + step];
  }
  return [...sums.values()].filter((series) => series.y.some((value) => Math.abs(value) > 1e-9));
}

function balanceTraces(hourly, every) {
  const when = { x0: hourly.hours / 2, dx: hourly.hours };
  return every.flatMap(({ kind, name, marker, y }) => {
    if (kind === "end" && name === "Demand") {
      const line = { color: marker.color, width: hourly.steps > MOST_BARS ? 0.5 : 2, shape: "hvh" };
      return [{ ...when, name, y: y.map((value) => -value), mode: hourly.steps > 1 ? "lines" : "markers", line }];
    }
    if (hourly.steps <= MOST_BARS) return [{ ...when, type: "bar", width: 0.95 * hourly.hours, name, y, marker }];
    return [Math.max, Math.min]
      .map((side) => ({ stackgroup: side.name, y: y.map((value) => side(value, 0)) }))
      .filter((part) => part.y.some(Boolean))
      .map((part, k) => ({
        ...when, ...part, name, legendgroup: name, showlegend: !k, mode: "none", fillcolor: marker.color,
      }));
  });
}

function addHourly(parent, hourly) {
  const card = add(parent, "section", "", "hourly");
  add(card, "h3", "Hour by hour");
  const controls = add(card, "div", "", "controls");
  const carrier = addChoice(controls, "Carrier", hourly.carriers, update);
  const region = addChoice(controls, "Region", ["All regions", ...(hourly.regions.length > 1 ? hourly.regions : [])], update);
  const year = addChoice(controls, "Year", hourly.years, update);
  const season = addChoice(controls, "Season", hourly.seasons, update);
  const [balance, level, units] = ["balance", "level", "units"].map((name) => add(card, "div", "", `plot ${name}`));
  addSaving(card, "Hour by hour", balance);
  add(card, "p", `Supply is above the axis; what plants, stores and exports take is below. ${hourly.note}`, "note");

  function layout(title, height) {
    const xaxis = { title: { text: "Time in the season (h)" }, range: [0, hourly.steps * hourly.hours] };
    const yaxis = { title: { text: title }, rangemode: "tozero" };
    const margin = { t: 14, r: NARROW ? 10 : 190, b: 48, l: 70, autoexpand: NARROW };
    return { xaxis, yaxis, height, margin, showlegend: true, barmode: "relative", hovermode: "x" };
  }

  function update() {
    const block = year.selectedIndex * hourly.seasons.length + season.selectedIndex;
    const every = chosenSeries(hourly, carrier.selectedIndex, region.selectedIndex - 1, block);
    const flows = every.filter(({ kind }) => kind !== "level" && kind !== "units");
    draw(balance, balanceTraces(hourly, flows), layout(`Power (${hourly.unit})`, 380));
    for (const [node, kind, title, shape, start] of [
      [level, "level", `Stored (${hourly.unit}h)`, "linear", hourly.hours],
      [units, "units", "Running units (count)", "hvh", hourly.hours / 2],
    ]) {
      const lines = every.filter((series) => series.kind === kind).map(({ name, marker, y }) => (
        { name, y, x0: start, dx: hourly.hours, mode: hourly.steps > 1 ? "lines" : "markers", line: { color: marker.color, shape } }
      ));
      node.hidden = !lines.length;
      if (lines.length) draw(node, lines, layout(title, 200));
    }
  }
  update();
}

function choose(position) {
  const design = report.designs[position];
  if (!design) return;
  if (chooser) chooser.selectedIndex = position;
  stage.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  stage.replaceChildren();
  add(stage, "p", design.answer, "answer");
  const figures = add(stage, "div", "", "figures");
  for (const [title, value, against] of design.figures) {
    const box = add(figures, "div");
    add(box, "span", title);
    add(box, "strong", value);
    if (against) add(box, "span", against);
  }
  design.lines.forEach((line) => add(stage, "p", line));
  addBlocks(stage, design.blocks);
  if (design.hourly) addHourly(stage, design.hourly);
  if (design.assumptions) {
    add(stage, "h2", "Assumptions");
    addBlocks(stage, design.assumptions);
  }
  add(stage, "h2", "How the answer was found and checked");
  add(stage, "p", design.method);
}

add(main, "h1", report.title);
if (report.warning) add(main, "p", report.warning, "warning");
report.lead.forEach((line, k) => add(main, "p", line, k ? "" : "answer"));
addBlocks(main, report.overview);
const chooser = report.kind && addChoice(
  add(main, "h2"), `The design of ${report.kind}`, report.designs.map(({ label }) => label), () => choose(chooser.selectedIndex),
);
const stage = add(main, "div", "", "design");
choose(report.chosen);
add(main, "p", report.audit);
addBlocks(main, report.closing);
add(main, "p", report.footer, "note");
document.body.dataset.ready = "true";
