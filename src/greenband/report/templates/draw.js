// Draws a time-space diagram on a canvas. A view is {t: [from, to], y: [from, to]}, in s and m.

const MARGIN = { top: 8, bottom: 36, right: 52 };
const GREY = "#59636b";

function frameFor(canvas, view, courses) {
  const pen = canvas.getContext("2d");
  const ratio = window.devicePixelRatio || 1;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  pen.scale(ratio, ratio);
  pen.font = "12px Arial, sans-serif";
  const labels = courses[0].lines.map((line) => pen.measureText(lineLabel(courses[0], line)).width);
  const left = Math.min(Math.max(...labels) + 10, width / 4);
  const box = { left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
  const along = (range, value) => (value - range[0]) / (range[1] - range[0]);
  return {
    pen,
    box,
    view,
    x: (time) => box.left + along(view.t, time) * (box.right - box.left),
    y: (at) => box.bottom - along(view.y, at) * (box.bottom - box.top),
  };
}

function lineLabel(course, line) {
  return course.route ? `${line.id} ${line.move}` : line.id;
}

// The whole cycles by which an interval can be moved and still be in view.
function* repeats(start, end, cycle, [from, to]) {
  for (let turn = Math.ceil((from - end) / cycle); start + turn * cycle <= to; turn++) {
    yield turn * cycle;
  }
}

function drawDiagram(frame, courses, data, layers) {
  const { pen, box } = frame;
  drawTimeAxis(frame);
  drawSignalNames(frame, courses[0]);
  drawZones(frame, courses[0]);
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
  pen.clip();
  if (layers.bands) courses.forEach((course) => drawBands(frame, course, data.colours));
  if (layers.vehicles) courses.forEach((course) => drawTrails(frame, course, data));
  courses.forEach((course) => drawSignals(frame, course, data.colours));
  if (layers.bands) courses.forEach((course) => drawBreaks(frame, course, data.colours));
  pen.restore();
}

function drawTimeAxis({ pen, box, view, x }) {
  const least = ((view.t[1] - view.t[0]) * 55) / (box.right - box.left);
  const step = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600].find((size) => size >= least) ?? 1800;
  pen.textAlign = "center";
  pen.textBaseline = "top";
  for (let time = Math.ceil(view.t[0] / step) * step; time <= view.t[1]; time += step) {
    pen.fillStyle = "#eceff1";
    pen.fillRect(x(time), box.top, 1, box.bottom - box.top);
    pen.fillStyle = GREY;
    pen.fillText(time, x(time), box.bottom + 5);
  }
  pen.fillRect(box.left, box.bottom, box.right - box.left, 1);
  pen.fillText("Time (s)", (box.left + box.right) / 2, box.bottom + 21);
}

function drawSignalNames({ pen, box, y }, course) {
  pen.textAlign = "right";
  pen.textBaseline = "middle";
  let last = Infinity;
  for (const line of course.lines) {
    const at = y(line.at);
    if (at < box.top || at > box.bottom || Math.abs(at - last) < 12) continue;
    const letters = [...lineLabel(course, line)];
    let label = letters.join("");
    while (letters.pop() && pen.measureText(label).width > box.left - 6) {
      label = `${letters.join("")}\u2026`;
    }
    pen.fillText(label, box.left - 5, at);
    last = at;
  }
}

function drawZones({ pen, box, y }, course) {
  pen.textAlign = "left";
  let last = Infinity;
  for (const [low, high, label] of course.zones) {
    const [top, bottom] = [Math.max(y(high) - 4, box.top), Math.min(y(low) + 4, box.bottom)];
    if (top >= bottom) continue;
    pen.fillRect(box.right + 4, top, 1.5, bottom - top);
    const middle = (top + bottom) / 2;
    if (Math.abs(middle - last) < 12) continue;
    pen.fillText(label, box.right + 9, middle, MARGIN.right - 9);
    last = middle;
  }
}

function drawBands({ pen, view, x, y }, course, colours) {
  pen.lineWidth = 0.8;
  pen.globalCompositeOperation = "multiply";
  for (const { front, width, cycle, bus } of course.strips) {
    const outline = [...front, ...front.map(([time, at]) => [time + width, at]).reverse()];
    pen.fillStyle = bus ? `${colours.busBand}80` : colours.band;
    pen.strokeStyle = bus ? colours.busBand : colours.bandEdge;
    for (const shift of repeats(front[0][0], front.at(-1)[0] + width, cycle, view.t)) {
      pen.beginPath();
      for (const [time, at] of outline) pen.lineTo(x(time + shift), y(at));
      pen.closePath();
      pen.fill();
      pen.stroke();
    }
  }
  pen.globalCompositeOperation = "source-over";
}

// Each byte is one second: seven bits of distance, and one for being in band.
function drawTrails({ pen, view, x, y }, course, { colours, stepM }) {
  const paths = { outOfBand: new Path2D(), car: new Path2D(), inBand: new Path2D(), bus: new Path2D() };
  for (const [start, firstStep, bus, packed] of course.trails) {
    const bytes = atob(packed);
    if (start > view.t[1] || start + bytes.length < view.t[0]) continue;
    let at = firstStep * stepM;
    let current = null;
    for (let second = 0; second < bytes.length; second++) {
      const byte = bytes.charCodeAt(second);
      const car = course.strips.length ? (byte & 1 ? paths.inBand : paths.outOfBand) : paths.car;
      const path = bus ? paths.bus : car;
      if (path !== current) path.moveTo(x(start + second), y(at));
      current = path;
      at += course.sign * (byte >> 1) * stepM;
      path.lineTo(x(start + second + 1), y(at));
    }
  }
  const pixelsPerSecond = x(1) - x(0);
  for (const [kind, path] of Object.entries(paths)) {
    pen.strokeStyle = colours[kind];
    pen.lineWidth = kind === "bus" ? 2.2 : Math.min(1.2, 0.3 + pixelsPerSecond / 8);
    pen.stroke(path);
  }
}

// Each bar lies just past its stop line, so that it does not hide the queue.
function drawSignals({ pen, view, x, y }, course, colours) {
  for (const line of course.lines) {
    const bar = (colour, start, length, thickness = 4) => {
      pen.fillStyle = colour;
      pen.fillRect(x(start), y(line.at) - (course.sign > 0 ? thickness : 0), x(length) - x(0), thickness);
    };
    const fixed = line.greens !== null;
    bar(fixed ? colours.red : GREY, view.t[0], view.t[1] - view.t[0], fixed ? 4 : 1);
    const greens = (line.greens ?? []).flatMap(([start, green, yellow]) =>
      [...repeats(start, start + green + yellow, line.cycle, view.t)].map((shift) => [start + shift, green, yellow]),
    );
    for (const [start, green, yellow] of greens) bar(colours.yellow, start + green, yellow);
    for (const [start, green] of greens) bar(colours.green, start, green);
  }
}

function drawBreaks({ pen, view, x, y }, course, colours) {
  const crosses = new Path2D();
  for (const { front, cycle } of course.strips.filter((strip) => strip.stop)) {
    const [time, at] = front.at(-1);
    for (const shift of repeats(time, time, cycle, view.t)) {
      for (const lean of [-5, 5]) {
        crosses.moveTo(x(time + shift) - 5, y(at) - lean);
        crosses.lineTo(x(time + shift) + 5, y(at) + lean);
      }
    }
  }
  for (const [colour, width] of [["#fff", 5], [colours.bus, 2.5]]) {
    pen.strokeStyle = colour;
    pen.lineWidth = width;
    pen.stroke(crosses);
  }
}
