// The live time-space diagram: what is chosen, and how the reader moves about in it.

const CLOSEST_ZOOM = 40;

class Viewer {
  constructor(root) {
    this.root = root;
    this.canvas = root.querySelector("canvas");
    this.data = JSON.parse(root.querySelector("script").textContent);
    this.pointers = new Map();
    root.hidden = false;
    this.choose();
    this.listen();
  }

  control(name) {
    return this.root.querySelector(`[name=${name}]`);
  }

  // Refills a menu, keeping the reader's choice if it is still there, and returns the choice.
  menu(name, labels, usual = labels[0]) {
    const select = this.control(name);
    const chosen = labels.includes(select.value) ? select.value : usual;
    select.replaceChildren(...labels.map((label) => new Option(label, label)));
    select.value = chosen;
    select.parentElement.hidden = name !== "scheme" && labels.length < 2;
    return chosen;
  }

  choose() {
    let cases = this.data.cases;
    for (const name of ["scenario", "scheme", "demand"]) {
      const values = [...new Set(cases.map((item) => item[name]))];
      const usual = values[0];
      if (name === "demand") values.sort((a, b) => parseFloat(a) - parseFloat(b));
      const chosen = this.menu(name, values, usual);
      cases = cases.filter((item) => item[name] === chosen);
    }
    this.case = cases[0];
    const paths = new Map();
    for (const course of this.case.courses) {
      paths.set(course.route ? `Route ${course.name}` : course.name, [course]);
      const ways = this.case.courses.filter((other) => !other.route && other.street === course.street);
      if (ways[1] === course) paths.set(course.street ? `${course.street}, both directions` : "Both directions", ways);
    }
    this.courses = paths.get(this.menu("path", [...paths.keys()]));
    this.fit();
    this.describe();
    this.draw();
  }

  // The zoom survives a change of scheme, so that two plans can be compared at one place.
  fit() {
    const places = this.courses.flatMap((course) => course.lines.map((line) => line.at));
    const [low, high] = [Math.min(...places), Math.max(...places)];
    const margin = 0.025 * (high - low);
    const whole = { t: this.case.span, y: [low - margin, high + margin] };
    if (JSON.stringify(whole) !== JSON.stringify(this.whole)) this.view = whole;
    this.whole = whole;
  }

  describe() {
    const { colours, leftOut } = this.data;
    const strips = this.courses.flatMap((course) => course.strips);
    const trails = this.courses.flatMap((course) => course.trails);
    const fixed = this.courses[0].lines[0].greens !== null;
    const banded = strips.length > 0;
    const items = [
      [fixed, "Red", colours.red, 5],
      [fixed, "Yellow", colours.yellow, 5],
      [fixed, "Green", colours.green, 5],
      [strips.some((strip) => !strip.bus), "Band", colours.band, 12],
      [strips.some((strip) => strip.bus), "Bus band", `${colours.busBand}80`, 12],
      [trails.length && banded, "In band", colours.inBand, 2],
      [trails.length && banded, "Out of band", colours.outOfBand, 2],
      [trails.length && !banded, "Car", colours.car, 2],
      [trails.some((trail) => trail[2]), "Bus", colours.bus, 3],
      [strips.some((strip) => strip.stop), "\u2715 Planned stop"],
    ];
    this.root.querySelector(".key").replaceChildren(
      ...items.filter(([shown]) => shown).map(([, label, colour, height]) => keyItem(label, colour, height)),
    );
    const { scheme, marks, demand, keepEvery } = this.case;
    const cars = keepEvery > 1 ? `One car in ${keepEvery}` : "Every car";
    const about = [
      `${scheme}${marks} at ${demand} demand, ${this.control("path").value}.`,
      trails.length ? `${cars} of the first seed is drawn.` : "",
      fixed ? "Brackets are zones, with their cycles." : "Greens follow the traffic, so none is drawn.",
      leftOut ? `${leftOut} more plans are left out to keep this page small.` : "",
    ].join(" ");
    this.root.querySelector(".pointed").textContent = "Point at a link to read its band.";
    this.root.querySelector(".about").textContent = about;
    this.canvas.setAttribute("aria-label", `Time-space diagram of ${about}`);
  }

  draw() {
    if (!this.canvas.clientWidth) return;
    const layers = { bands: this.control("bands").checked, vehicles: this.control("vehicles").checked };
    this.frame = frameFor(this.canvas, this.view, this.courses);
    drawDiagram(this.frame, this.courses, this.data, layers);
    const zoomed = this.view.t[1] - this.view.t[0] < 0.999 * (this.whole.t[1] - this.whole.t[0]);
    // Until the reader zooms in, a swipe over the diagram still scrolls the page.
    this.canvas.style.touchAction = zoomed ? "none" : "pan-y";
  }

  // Zooms by `factor` about a point, then moves. Both are in shares of the plot: [right, up].
  move(factor, about = [0.5, 0.5], by = [0, 0]) {
    const [t, y] = ["t", "y"].map((axis, index) => {
      const [[from, to], [least, most]] = [this.view[axis], this.whole[axis]];
      const size = Math.max((most - least) / CLOSEST_ZOOM, Math.min(most - least, (to - from) / factor));
      const start = from + about[index] * (to - from - size) - by[index] * size;
      const kept = Math.max(least, Math.min(most - size, start));
      return [kept, kept + size];
    });
    this.view = { t, y };
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(() => this.draw());
  }

  share(event) {
    const { left, right, top, bottom } = this.frame.box;
    const corner = this.canvas.getBoundingClientRect();
    return [
      (event.clientX - corner.left - left) / (right - left),
      (bottom - (event.clientY - corner.top)) / (bottom - top),
    ];
  }

  // Says what is under the pointer: the time, the link and the bands on it.
  point(event) {
    const [time, at] = [this.view.t, this.view.y].map(([from, to], axis) => from + this.share(event)[axis] * (to - from));
    const between = (a, b) => (a - at) * (b - at) <= 0;
    const parts = [`${time.toFixed(0)} s`];
    for (const { lines, strips, scales } of this.courses) {
      const end = lines.findIndex((line, index) => index > 0 && between(lines[index - 1].at, line.at));
      if (end < 0) continue;
      const metres = Math.abs(lines[end].at - lines[end - 1].at) / scales[end - 1];
      parts.push(`${lines[end - 1].id} to ${lines[end].id}, ${metres.toFixed(0)} m`);
      for (const { front, width, bus } of strips.filter(({ front }) => between(front[0][1], front.at(-1)[1]))) {
        const kmh = (3.6 / scales[end - 1]) * Math.abs((front[1][1] - front[0][1]) / (front[1][0] - front[0][0]));
        parts.push(`${bus ? "bus band" : "band"} ${width.toFixed(1)} s at ${kmh.toFixed(0)} km/h`);
      }
    }
    this.root.querySelector(".pointed").textContent = parts.join(" \u00b7 ");
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return this.point(event);
    const now = this.share(event);
    this.pointers.set(event.pointerId, now);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1e-6;
    if (other) this.move(apart(now) / apart(before), other);
    else this.move(1, now, [now[0] - before[0], now[1] - before[1]]);
  }

  press(event) {
    const zoom = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    const by = { ArrowLeft: [0.2, 0], ArrowRight: [-0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[event.key];
    if ((!zoom && !by) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.move(zoom ?? 1, undefined, by);
  }

  listen() {
    const on = (type, handler) => this.canvas.addEventListener(type, handler, { passive: false });
    this.root.addEventListener("change", () => this.choose());
    this.control("in").onclick = () => this.move(1.6);
    this.control("out").onclick = () => this.move(1 / 1.6);
    this.control("reset").onclick = () => this.move(1 / CLOSEST_ZOOM / 2);
    on("dblclick", (event) => this.move(2, this.share(event)));
    on("keydown", (event) => this.press(event));
    on("pointermove", (event) => this.drag(event));
    on("lostpointercapture", (event) => this.pointers.delete(event.pointerId));
    on("pointerdown", (event) => {
      this.point(event);
      this.canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, this.share(event));
    });
    on("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.move(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 120), this.share(event));
    });
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }
}

function keyItem(label, colour, height) {
  const item = document.createElement("span");
  if (colour) {
    const swatch = item.appendChild(document.createElement("i"));
    Object.assign(swatch.style, { background: colour, height: `${height}px` });
  }
  item.append(label);
  return item;
}

const viewerRoot = document.getElementById("viewer");
const viewer = viewerRoot && new Viewer(viewerRoot);

// Not every browser lets a style sheet open a fold for printing.
addEventListener("beforeprint", () => {
  for (const fold of document.querySelectorAll("details.printed")) fold.open = true;
});
