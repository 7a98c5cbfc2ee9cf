"use strict";
// Text from the case reaches the page through textContent alone; for Plotly it comes escaped.
const report = JSON.parse(document.getElementById("data").textContent);
const main = document.querySelector("main");
const CONFIG = { responsive: true, displaylogo: false, displayModeBar: false };
const MOST_BARS = 200;
const NARROW = window.innerWidth < 640;
const ALL_REGIONS = -1;

// Append an element to the parent, and return it.
function add(parent, tag, text, className) {
  const node = parent.appendChild(document.createElement(tag));
  if (text) node.textContent = text;
  if (className) node.className = className;
  return node;
}

// Draw a chart into the node, in the page's style wherever its own layout says nothing else.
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

// Write a value for a CSV file. A text loses its escapes, and a spreadsheet must not read it as a formula.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const plain = value.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  const harmless = plain.replace(/^[=+\-@\t\r]/, "'$&");
  return `"${harmless.replaceAll('"', '""')}"`;
}

// Return a row for each link of a Sankey diagram, or for each point of another trace.
function rowsOf(trace) {
  if (trace.link) {
    const { source, target, value } = trace.link;
    const labels = trace.node.label;
    return value.map((energy, k) => [labels[source[k]], labels[target[k]], energy]);
  }
  // An hourly trace has a first x and a step in place of a list.
  const xAt = (k) => (trace.x ? trace.x[k] : trace.x0 + k * trace.dx);
  return trace.y.map((value, k) => [trace.name ?? "", xAt(k), value]);
}

function csvOf(plot) {
  const xTitle = plot.layout.xaxis?.title?.text || "x";
  const yTitle = plot.layout.yaxis?.title?.text || "y";
  const header = plot.data[0]?.link ? ["From", "To", "Energy"] : ["Series", xTitle, yTitle];
  const rows = [header, ...plot.data.flatMap(rowsOf)];
  return rows.map((row) => row.map(csvCell).join(",")).join("\r\n");
}

function addSaveButton(card, title, plot) {
  add(card, "button", "Save the data").addEventListener("click", () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(["\ufeff", csvOf(plot)], { type: "text/csv" }));
    link.download = `${title}.csv`;
    link.click();
  });
}

function addTable(parent, { header, rows, numeric }) {
  const table = add(add(parent, "div", "", "scroll"), "table");

  function addRow(cells, tag) {
    const line = add(table, "tr");
    cells.forEach((cell, column) => add(line, tag, cell, numeric[column] ? "number" : ""));
  }

  addRow(header, "th");
  rows.forEach((row) => addRow(row, "td"));
}

// Show each block as a card with a table, a text, a map or a chart.
function addBlocks(parent, blocks) {
  const grid = add(parent, "div", "", "grid");
  // All cards are laid out first, so that each chart is drawn at its final width.
  const cards = blocks.map((block) => add(grid, block.folded ? "details" : "section", "", block.wide ? "wide" : ""));
  blocks.forEach((block, k) => {
    const card = cards[k];
    add(card, block.folded ? "summary" : "h3", block.title);
    if (block.table) addTable(card, block.table);
    if (block.map) addMap(card, block.map, report.grounds[block.map.ground]);
    if (block.code) add(card, "pre", block.code);
    if (block.figure) {
      const plot = add(card, "div", "", "plot");
      draw(plot, block.figure.data, block.figure.layout);
      addSaveButton(card, block.title, plot);
      if (block.picks) plot.on("plotly_click", (event) => showDesign(event.points[0].pointIndex));
    }
    if (block.note) add(card, "p", block.note, "note");
  });
}

// Add a drop-down list, which is hidden if there is nothing to choose, and return it.
function addChoice(parent, title, labels, onChange) {
  const label = add(parent, "label", `${title} `);
  const select = add(label, "select");
  select.name = title.toLowerCase();
  labels.forEach((text) => add(select, "option", text));
  select.addEventListener("change", onChange);
  label.hidden = labels.length < 2;
  return select;
}

// Return the values of a series, which come as 32-bit floats in base 64. They are decoded once.
function unpack(series) {
  if (!series.values) {
    const bytes = Uint8Array.from(atob(series.data), (character) => character.charCodeAt(0));
    series.values = new Float32Array(bytes.buffer);
  }
  return series.values;
}

// Return the series of one carrier that are not 0, each with its values in `y`, in one region or added up over all.
// `period` is the position of the season among the seasons of all years.
function chosenSeries(hourly, carrier, region, period) {
  const sums = new Map();
  for (const series of hourly.series) {
    if (series.carrier !== carrier) continue;
    if (region !== ALL_REGIONS && series.region !== region) continue;
    const key = `${series.kind} ${series.name}`;
    if (!sums.has(key)) sums.set(key, { ...series, y: new Array(hourly.steps).fill(0) });
    const sum = sums.get(key).y;
    const values = unpack(series);
    for (let step = 0; step < hourly.steps; step++) sum[step] += values[period * hourly.steps + step];
  }
  return [...sums.values()].filter((series) => series.y.some((value) => Math.abs(value) > 1e-9));
}

// Return the traces of one flow in a balance: a line for the demand, and else bars or, for many steps, areas.
function balanceTraces(hourly, { kind, name, marker, y }) {
  const time = { x0: hourly.hours / 2, dx: hourly.hours };
  const hasManySteps = hourly.steps > MOST_BARS;
  if (kind === "end" && name === "Demand") {
    const line = { color: marker.color, width: hasManySteps ? 0.5 : 2, shape: "hvh" };
    return [{ ...time, name, y: y.map((value) => -value), mode: hourly.steps > 1 ? "lines" : "markers", line }];
  }
  if (!hasManySteps) return [{ ...time, type: "bar", width: 0.95 * hourly.hours, name, y, marker }];
  // Areas above and below the axis are stacked apart, and share one entry in the legend.
  const above = { stackgroup: "supply", y: y.map((value) => Math.max(value, 0)) };
  const below = { stackgroup: "use", y: y.map((value) => Math.min(value, 0)) };
  const style = { name, legendgroup: name, mode: "none", fillcolor: marker.color };
  const areas = [above, below].filter((area) => area.y.some(Boolean));
  return areas.map((area, k) => ({ ...time, ...area, ...style, showlegend: k === 0 }));
}

// Add the balance of a carrier step by step, with the levels of its stores and its running units below.
function addHourly(parent, hourly) {
  const card = add(parent, "section", "", "hourly");
  add(card, "h3", "Hour by hour");
  const controls = add(card, "div", "", "controls");
  const singleRegions = hourly.regions.length > 1 ? hourly.regions : [];
  const carrier = addChoice(controls, "Carrier", hourly.carriers, update);
  const region = addChoice(controls, "Region", ["All regions", ...singleRegions], update);
  const year = addChoice(controls, "Year", hourly.years, update);
  const season = addChoice(controls, "Season", hourly.seasons, update);
  const balancePlot = add(card, "div", "", "plot balance");
  const levelPlot = add(card, "div", "", "plot level");
  const unitsPlot = add(card, "div", "", "plot units");
  addSaveButton(card, "Hour by hour", balancePlot);
  add(card, "p", `Supply is above the axis; what plants, stores and exports take is below. ${hourly.note}`, "note");

  function layout(title, height) {
    const xaxis = { title: { text: "Time in the season (h)" }, range: [0, hourly.steps * hourly.hours] };
    const yaxis = { title: { text: title }, rangemode: "tozero" };
    const margin = { t: 14, r: NARROW ? 10 : 190, b: 48, l: 70, autoexpand: NARROW };
    return { xaxis, yaxis, height, margin, showlegend: true, barmode: "relative", hovermode: "x" };
  }

  // Draw a line of Plotly's `shape` for each series, from the hour `x0` on. Without any, the plot is hidden.
  function drawLines(plot, title, allSeries, shape, x0) {
    const mode = hourly.steps > 1 ? "lines" : "markers";
    const lines = allSeries.map(({ name, marker, y }) => (
      { name, y, x0, dx: hourly.hours, mode, line: { color: marker.color, shape } }
    ));
    plot.hidden = !lines.length;
    if (lines.length) draw(plot, lines, layout(title, 200));
  }

  function update() {
    const period = year.selectedIndex * hourly.seasons.length + season.selectedIndex;
    const allSeries = chosenSeries(hourly, carrier.selectedIndex, region.selectedIndex - 1, period);
    const flows = allSeries.filter(({ kind }) => kind !== "level" && kind !== "units");
    const levels = allSeries.filter(({ kind }) => kind === "level");
    const units = allSeries.filter(({ kind }) => kind === "units");
    draw(balancePlot, flows.flatMap((flow) => balanceTraces(hourly, flow)), layout(`Power (${hourly.unit})`, 380));
    // A level is that at the end of its step, and a count of units holds throughout it.
    drawLines(levelPlot, `Stored (${hourly.unit}h)`, levels, "linear", hourly.hours);
    drawLines(unitsPlot, "Running units (count)", units, "hvh", hourly.hours / 2);
  }
  update();
}

// Show the design at this position in place of the one that is shown.
function showDesign(position) {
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
report.lead.forEach((line, k) => add(main, "p", line, k === 0 ? "answer" : ""));
addBlocks(main, report.overview);
let chooser = null;
if (report.kind) {
  const labels = report.designs.map(({ label }) => label);
  chooser = addChoice(add(main, "h2"), `The design of ${report.kind}`, labels, () => showDesign(chooser.selectedIndex));
}
const stage = add(main, "div", "", "design");
showDesign(report.chosen);
add(main, "p", report.audit);
addBlocks(main, report.closing);
add(main, "p", report.footer, "note");
document.body.dataset.ready = "true";
