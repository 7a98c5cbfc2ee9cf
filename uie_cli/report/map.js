"use strict";
// The map of a town, on a canvas. report/town/ says what its data holds. Positions are metres east and north.
const STEPS_PER_METRE = 10;
const SHAPES_PER_PATH = 100; // a canvas fills many small paths far sooner than one large path
const REDRAW_AFTER = 120; // milliseconds without a move
const MOST_PIXELS_PER_METRE = 20;
const MANY_BUILDINGS = 1000; // a town of more is explored by zooming, which needs room whatever its outline
const REACH = 5; // how many pixels beside a line or a point still count as on it
const MAP_COLOURS = { land: "#fafaf8", street: "#c9c9c6", building: "#b4b4b4", faint: "#00000030", ink: "#222" };

// Return a shape's lines as flat lists of positions, with the box around them.
function decodedShape(lines) {
  const shape = { lines: [], west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
  for (const moves of lines) {
    const line = [];
    let x = 0;
    let y = 0;
    for (let k = 0; k < moves.length; k += 2) {
      x += moves[k] / STEPS_PER_METRE;
      y += moves[k + 1] / STEPS_PER_METRE;
      line.push(x, y);
      shape.west = Math.min(shape.west, x);
      shape.east = Math.max(shape.east, x);
      shape.south = Math.min(shape.south, y);
      shape.north = Math.max(shape.north, y);
    }
    shape.lines.push(line);
  }
  shape.isPoint = lines.length === 1 && lines[0].length === 2;
  return shape;
}

// Return the shapes of a layer of the ground, which may be missing. They are decoded once.
function shapesOf(layer) {
  if (!layer) return [];
  layer.decoded ??= layer.shapes.map(decodedShape);
  return layer.decoded;
}

function isInside(shape, x, y) {
  let inside = false;
  for (const ring of shape.lines) {
    for (let k = 0, before = ring.length - 2; k < ring.length; before = k, k += 2) {
      const [x1, y1, x2, y2] = [ring[before], ring[before + 1], ring[k], ring[k + 1]];
      if (y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1)) inside = !inside;
    }
  }
  return inside;
}

// Return how far a position is from the lines of a shape, or from its one point.
function distanceTo(shape, x, y) {
  let least = Infinity;
  for (const line of shape.lines) {
    for (let k = 0; k < line.length; k += 2) {
      const [dx, dy] = k ? [line[k - 2] - line[k], line[k - 1] - line[k + 1]] : [0, 0];
      const along = ((x - line[k]) * dx + (y - line[k + 1]) * dy) / (dx * dx + dy * dy || 1);
      const share = Math.min(1, Math.max(0, along));
      least = Math.min(least, Math.hypot(line[k] + share * dx - x, line[k + 1] + share * dy - y));
    }
  }
  return least;
}

// Return the middle, the length and the direction of the longest nearly straight part of a street.
function straightest(shape) {
  const line = shape.lines[0] ?? [];
  let best = { length: 0 };
  for (let first = 0; first < line.length; first += 2) {
    let walked = 0;
    for (let last = first + 2; last < line.length; last += 2) {
      walked += Math.hypot(line[last] - line[last - 2], line[last + 1] - line[last - 1]);
      const [dx, dy] = [line[last] - line[first], line[last + 1] - line[first + 1]];
      const length = Math.hypot(dx, dy);
      if (length < 0.99 * walked) break;
      if (length <= best.length) continue;
      best = { length, x: line[first] + dx / 2, y: line[first + 1] + dy / 2, angle: -Math.atan(dy / dx) };
    }
  }
  return best;
}

// Return the entry of a list over the model years, which has only one if all years are alike.
function inYear(byYear, year) {
  return byYear[Math.min(year, byYear.length - 1)];
}

// A network's links are darker than the buildings that it serves. The colour is written as #rrggbb.
function darker(colour) {
  return `rgb(${colour.match(/\w\w/g).map((part) => Math.round(0.6 * parseInt(part, 16)))})`;
}

function written(value) {
  return value.toLocaleString("en", { maximumSignificantDigits: 6 });
}

// Draws one view of a map in one year, and says what is at a pixel.
class TownMap {
  constructor(canvas, content, ground) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.content = content;
    this.ground = ground;
    this.view = content.views[0];
    this.year = Math.max(0, content.years.length - 1);
    const places = [...shapesOf(ground.buildings), ...shapesOf(ground.sites)];
    const extreme = (pick, side) => places.reduce((value, shape) => pick(value, shape[side]), places[0][side]);
    this.town = {
      west: extreme(Math.min, "west"),
      east: extreme(Math.max, "east"),
      south: extreme(Math.min, "south"),
      north: extreme(Math.max, "north"),
    };
  }

  // Put the whole town into the canvas. The camera has the position in the middle, and the pixels for each metre.
  showAll() {
    const { west, east, south, north } = this.town;
    const scale = Math.min(this.width / (east - west + 60), this.height / (north - south + 60)) * 0.94;
    this.leastScale = scale / 2;
    this.camera = { x: (west + east) / 2, y: (south + north) / 2, scale };
  }

  resize() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    this.canvas.width = this.width * devicePixelRatio;
    this.canvas.height = this.height * devicePixelRatio;
    if (!this.camera) this.showAll();
  }

  pixelX(x) {
    return this.width / 2 + (x - this.camera.x) * this.camera.scale;
  }

  pixelY(y) {
    return this.height / 2 - (y - this.camera.y) * this.camera.scale;
  }

  positionAt(left, top) {
    const { x, y, scale } = this.camera;
    return [x + (left - this.width / 2) / scale, y - (top - this.height / 2) / scale];
  }

  // Move by some pixels, and zoom by a factor about a pixel. The last drawing stands in until the moves end.
  move(right, down, factor = 1, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.positionAt(left - right, top - down);
    const scale = Math.min(MOST_PIXELS_PER_METRE, Math.max(this.leastScale, this.camera.scale * factor));
    this.camera = { x: x - (left - this.width / 2) / scale, y: y + (top - this.height / 2) / scale, scale };
    if (!this.still) {
      this.still = new OffscreenCanvas(this.canvas.width, this.canvas.height);
      this.still.getContext("2d").drawImage(this.canvas, 0, 0);
    }
    const grown = scale / this.drawn.scale;
    const [width, height] = [this.width * grown, this.height * grown];
    this.clear();
    const corner = [this.pixelX(this.drawn.x) - width / 2, this.pixelY(this.drawn.y) - height / 2];
    this.pen.drawImage(this.still, ...corner, width, height);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), REDRAW_AFTER);
  }

  clear() {
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.fillStyle = MAP_COLOURS.land;
    this.pen.fillRect(0, 0, this.width, this.height);
  }

  draw() {
    this.still = null;
    this.drawn = this.camera;
    this.clear();
    this.pen.lineCap = this.pen.lineJoin = "round";
    this.drawAreas("blocks");
    this.drawAreas("areas");
    this.drawStreets();
    this.drawBuildings();
    if (this.view.layers.streets) this.drawColouredStreets();
    if (this.view.has_pipes) this.content.networks.forEach((network) => this.drawPipes(network));
    this.drawNames();
    this.drawScale();
  }

  // Return the colour of each feature of a layer in the view. It is `otherwise` for one that has no class.
  coloursOf(name, otherwise) {
    const layer = this.view.layers[name];
    const classes = layer ? inYear(layer.classes, this.year) : [];
    return (feature) => this.view.legend[classes[feature]]?.[1] ?? otherwise;
  }

  // Trace the visible shapes in groups that share a style, and call `paint` for each path. Without a style, skip one.
  trace(shapes, styleOf, isClosed, paint) {
    const [west, north] = this.positionAt(-10, -10);
    const [east, south] = this.positionAt(this.width + 10, this.height + 10);
    const groups = new Map();
    shapes.forEach((shape, feature) => {
      if (shape.east < west || shape.west > east || shape.north < south || shape.south > north) return;
      const style = styleOf(feature);
      if (!style) return;
      if (!groups.has(style)) groups.set(style, []);
      groups.get(style).push(shape);
    });
    for (const [style, group] of groups) {
      for (let first = 0; first < group.length; first += SHAPES_PER_PATH) {
        this.pen.beginPath();
        group.slice(first, first + SHAPES_PER_PATH).forEach((shape) => this.addToPath(shape, isClosed));
        paint(style);
      }
    }
  }

  addToPath(shape, isClosed) {
    const pen = this.pen;
    for (const line of shape.lines) {
      const [left, top] = [this.pixelX(line[0]), this.pixelY(line[1])];
      if (shape.isPoint) {
        const radius = Math.min(9, Math.max(1.2, 5 * this.camera.scale));
        pen.moveTo(left + radius, top);
        pen.arc(left, top, radius, 0, 2 * Math.PI);
        continue;
      }
      pen.moveTo(left, top);
      for (let k = 2; k < line.length; k += 2) pen.lineTo(this.pixelX(line[k]), this.pixelY(line[k + 1]));
      if (isClosed) pen.lineTo(left, top);
    }
  }

  stroke(colour, width) {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = width;
    this.pen.stroke();
  }

  drawAreas(name) {
    const layer = this.view.layers[name];
    if (!layer) return;
    this.trace(shapesOf(this.ground[name]), this.coloursOf(name), true, (colour) => {
      this.pen.fillStyle = colour + (layer.is_pale ? "38" : "e6");
      this.pen.fill("evenodd");
      this.stroke(layer.is_pale ? colour + "60" : "white", Math.min(1, 2 * this.camera.scale));
    });
  }

  // A map whose streets are not drawn has the links that could be built in their place.
  drawStreets() {
    const streets = shapesOf(this.ground.streets).filter((shape) => shape.lines.length);
    const width = Math.max(0.6, (streets.length ? 5 : 1) * this.camera.scale);
    const shapes = streets.length ? streets : shapesOf(this.ground.links);
    this.trace(shapes, () => MAP_COLOURS.street, false, (colour) => this.stroke(colour, width));
  }

  drawColouredStreets() {
    const width = Math.max(2, 7 * this.camera.scale);
    this.trace(shapesOf(this.ground.streets), this.coloursOf("streets"), false, (colour) => this.stroke(colour, width));
  }

  drawBuildings() {
    const plain = this.view.layers.buildings ? MAP_COLOURS.building : MAP_COLOURS.faint;
    const shapes = shapesOf(this.ground.buildings);
    this.trace(shapes, this.coloursOf("buildings", plain), true, (colour) => {
      this.pen.fillStyle = colour;
      this.pen.fill(shapes[0].isPoint ? "nonzero" : "evenodd");
      if (this.camera.scale > 1) this.stroke("#ffffffb0", 0.7);
    });
  }

  // The width grows with the root of the capacity. From afar, the pipes to single buildings would hide the town.
  drawPipes(network) {
    const links = shapesOf(this.ground.links);
    const capacities = network.capacities[this.year];
    network.largest ??= network.capacities.flat().reduce((a, b) => Math.max(a, b), 0);
    const thinnest = Math.min(1.4, 1.5 * this.camera.scale);
    const widthOf = (k) => capacities[k] && thinnest + Math.round(10 * Math.sqrt(capacities[k] / network.largest)) / 2;
    const colour = darker(network.colour);
    this.trace(network.links.map((link) => links[link]), widthOf, false, (width) => this.stroke(colour, width));
  }

  // Write a text about a pixel unless it would cover an earlier one, and tell whether it was written.
  write(text, left, top, angle, taken) {
    const half = this.pen.measureText(text).width / 2;
    const cells = [];
    for (let along = -half - 6; along <= half + 6; along += 6) {
      for (const across of [-8, 0, 8]) {
        const x = left + along * Math.cos(angle) - across * Math.sin(angle);
        const y = top + along * Math.sin(angle) + across * Math.cos(angle);
        cells.push(`${Math.floor(x / 12)} ${Math.floor(y / 12)}`);
      }
    }
    if (cells.some((cell) => taken.has(cell))) return false;
    cells.forEach((cell) => taken.add(cell));
    this.pen.save();
    this.pen.translate(left, top);
    this.pen.rotate(angle);
    this.pen.strokeText(text, 0, 0);
    this.pen.fillText(text, 0, 0);
    this.pen.restore();
    return true;
  }

  // Mark and name the sites, and then name the streets, the longest first, where they have room.
  drawNames() {
    const pen = this.pen;
    const taken = new Set();
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", strokeStyle: "#ffffffe0", lineWidth: 3 });
    Object.assign(pen, { fillStyle: MAP_COLOURS.ink, font: "600 12px system-ui, sans-serif" });
    shapesOf(this.ground.sites).forEach((site, k) => {
      const [left, top] = [this.pixelX(site.west), this.pixelY(site.south)];
      pen.strokeRect(left - 5, top - 5, 10, 10);
      pen.fillRect(left - 5, top - 5, 10, 10);
      this.write(this.ground.sites.names[k], left, top - 15, 0, taken);
    });
    const streets = this.ground.streets;
    if (!streets) return;
    streets.spots ??= shapesOf(streets)
      .map((shape, k) => ({ ...straightest(shape), text: streets.labels[k] }))
      .filter((spot) => spot.text && spot.length)
      .sort((a, b) => b.length - a.length);
    pen.font = "11px system-ui, sans-serif";
    const named = new Map();
    for (const { text, x, y, angle, length } of streets.spots) {
      const [left, top] = [this.pixelX(x), this.pixelY(y)];
      const isOutside = left < 0 || left > this.width || top < 0 || top > this.height;
      if (isOutside || length * this.camera.scale < 3.5 * text.length) continue;
      const earlier = named.get(text) ?? [];
      if (earlier.some(([a, b]) => Math.hypot(a - left, b - top) < 350)) continue;
      if (this.write(text, left, top, angle, taken)) named.set(text, [...earlier, [left, top]]);
    }
  }

  drawScale() {
    const most = 120 / this.camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].map((digit) => digit * power).find((length) => length <= most);
    const text = metres >= 1000 ? `${written(metres / 1000)} km` : `${written(metres)} m`;
    Object.assign(this.pen, { textAlign: "left", font: "11px system-ui, sans-serif" });
    this.pen.fillRect(12, this.height - 14, metres * this.camera.scale, 2);
    this.pen.strokeText(text, 12, this.height - 23);
    this.pen.fillText(text, 12, this.height - 23);
  }

  // Return the position among the shapes of the one at a pixel, or -1. `isShown` picks those that count.
  featureAt(shapes, left, top, isLine, isShown = () => true) {
    const [x, y] = this.positionAt(left, top);
    const reach = REACH / this.camera.scale;
    return shapes.findIndex((shape, feature) => {
      const isFar = x < shape.west - reach || x > shape.east + reach || y < shape.south - reach || y > shape.north + reach;
      if (isFar || !isShown(feature)) return false;
      return isLine || shape.isPoint ? distanceTo(shape, x, y) <= reach : isInside(shape, x, y);
    });
  }

  // Return a line of text for each thing at a pixel.
  describe(left, top) {
    const lines = [];
    for (const [name, layer] of Object.entries(this.view.layers)) {
      const feature = this.featureAt(shapesOf(this.ground[name]), left, top, name === "streets");
      if (feature < 0) continue;
      const label = this.view.legend[inYear(layer.classes, this.year)[feature]]?.[0];
      const value = label && layer.values && `${written(inYear(layer.values, this.year)[feature])} ${layer.unit}`;
      const facts = label?.endsWith(layer.unit) ? [value] : [label ?? "no demand", value];
      lines.push(`${this.ground[name].names[feature]}: ${facts.filter(Boolean).join(", ")}`);
    }
    for (const network of this.view.has_pipes ? this.content.networks : []) {
      const capacities = network.capacities[this.year];
      const links = shapesOf(this.ground.links);
      const k = this.featureAt(network.links.map((link) => links[link]), left, top, true, (k) => capacities[k]);
      if (k < 0) continue;
      const size = network.diameters?.[this.year][k];
      const since = this.content.years[network.capacities.findIndex((ofYear) => ofYear[k])];
      const facts = [`${written(capacities[k])} ${network.unit}`, size && `DN ${size}`, `${written(network.metres[k])} m`];
      lines.push(`${network.name}: ${[...facts, since && `from ${since}`].filter(Boolean).join(", ")}`);
    }
    return lines;
  }
}

// List the colours of the view, each with the number of features that have it in the year.
function fillLegend(legend, map) {
  const { view, year } = map;
  legend.replaceChildren();

  function addEntry(text, colour, className) {
    const entry = add(legend, "span");
    add(entry, "i", "", className).style.background = colour;
    entry.append(text);
  }

  const classes = inYear(view.layers[view.counts].classes, year);
  view.legend.forEach(([label, colour], position) => {
    const count = classes.filter((own) => own === position).length;
    addEntry(`${label}: ${written(count)} ${count === 1 ? view.counts.slice(0, -1) : view.counts}`, colour);
  });
  for (const { name, colour, capacities } of view.has_pipes ? map.content.networks : []) {
    if (capacities[year].some(Boolean)) addEntry(`Links of ${name}`, darker(colour), "line");
  }
}

// Let the pointer, the wheel and the keys move the map. The wheel scrolls the page until the map has been clicked.
function listenToMoves(map, tip) {
  const canvas = map.canvas;
  const pointers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(name, (event) => pointers.delete(event.pointerId));
  }
  canvas.addEventListener("pointerleave", () => (tip.hidden = true));
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: left, offsetY: top }) => {
    const before = pointers.get(pointerId);
    if (!before) return showTip(tip, map, left, top);
    tip.hidden = true;
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, [left, top]);
    if (!other) return map.move(left - before[0], top - before[1]);
    const apart = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    map.move(0, 0, apart([left, top]) / apart(before), ...other);
  });
  canvas.addEventListener("dblclick", (event) => map.move(0, 0, 2, event.offsetX, event.offsetY));
  const zoomByWheel = (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    tip.hidden = true;
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    map.move(0, 0, Math.exp(-pixels / 300), event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", zoomByWheel, { passive: false });
  const moves = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };
  Object.assign(moves, { "+": [0, 0, 2], "-": [0, 0, 0.5] });
  canvas.addEventListener("keydown", (event) => {
    if (!moves[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    map.move(...moves[event.key]);
  });
}

function showTip(tip, map, left, top) {
  tip.textContent = map.describe(left, top).join("\n");
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.max(0, Math.min(left + 14, map.width - tip.offsetWidth))}px`;
  tip.style.top = `${top + 16 + tip.offsetHeight > map.height ? top - 10 - tip.offsetHeight : top + 16}px`;
}

// Add a map with its controls and its legend to a card.
function addMap(card, content, ground) {
  const controls = add(card, "div", "", "controls");
  const choice = addChoice(controls, "Show", content.views.map((view) => view.title), update);
  const yearLabel = add(controls, "label", "Year ");
  const last = Math.max(0, content.years.length - 1);
  const slider = Object.assign(add(yearLabel, "input"), { type: "range", name: "map-year", max: last, value: last });
  const yearShown = add(yearLabel, "output");
  slider.addEventListener("input", update);
  const legend = add(card, "div", "", "map-legend");
  const frame = add(card, "div", "", "map");
  const canvas = Object.assign(add(frame, "canvas"), { tabIndex: 0, role: "img", ariaLabel: "The map of the town" });
  const map = new TownMap(canvas, content, ground);
  canvas.map = map;
  const tip = Object.assign(add(frame, "div", "", "tip"), { hidden: true });
  const note = add(card, "p", "", "note");
  const buttons = add(frame, "div", "", "zoom");

  function addButton(sign, title, onClick) {
    Object.assign(add(buttons, "button", sign), { title, ariaLabel: title }).addEventListener("click", onClick);
  }

  function update() {
    map.view = content.views[choice.selectedIndex];
    map.year = Number(slider.value);
    yearLabel.hidden = !last || Boolean(map.view.is_timeless);
    yearShown.textContent = slider.ariaValueText = content.years[map.year] ?? "";
    note.textContent = map.view.note;
    fillLegend(legend, map);
    map.draw();
  }

  addButton("+", "Zoom in", () => map.move(0, 0, 2));
  addButton("−", "Zoom out", () => map.move(0, 0, 0.5));
  addButton("⌂", "Show the whole town", () => {
    map.showAll();
    map.draw();
  });
  const { west, east, south, north } = map.town;
  const height = (frame.clientWidth * (north - south + 60)) / (east - west + 60);
  const leastHeight = ground.buildings.names.length > MANY_BUILDINGS ? 600 : 380;
  frame.style.height = `${Math.round(Math.min(720, Math.max(leastHeight, height)))}px`;
  map.resize();
  update();
  listenToMoves(map, tip);
  new ResizeObserver(() => {
    if (!canvas.clientWidth || canvas.clientWidth === map.width) return;
    map.resize();
    map.draw();
  }).observe(frame);
}
