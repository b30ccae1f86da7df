// Drawing: axes and curves in SVG, and sections on a canvas. Text goes in through textContent only.
"use strict";

const MARGIN = { left: 58, right: 8, top: 8, bottom: 42 };
const SEISMIC = ["#6b0d14", "#c4301f", "#ee9a6c", "#f9f8f5", "#82b0d8", "#245a9e", "#0b1f4b"];

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function draw(parent, name, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function roundValues(low, high, most, smallest = 0) {
  const rough = Math.max((high - low) / Math.max(most, 1), smallest);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999);
  const values = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) values.push(Number((n * step).toPrecision(12)));
  return values;
}

// An axis is {label, ticks(most)}, and a tick is [share of the way along, value].
function drawAxes(svg, across, down, grid) {
  svg.replaceChildren();
  const width = Math.max(1, svg.clientWidth - MARGIN.left - MARGIN.right);
  const height = Math.max(1, svg.clientHeight - MARGIN.top - MARGIN.bottom);
  const frame = draw(svg, "g", { transform: `translate(${MARGIN.left},${MARGIN.top})` });
  const written = (value) => String(value).replace("-", "−");
  for (const [share, value] of across.ticks(width / 80)) {
    const x = share * width;
    draw(frame, "line", { x1: x, x2: x, y1: grid ? 0 : height, y2: height + 5 });
    draw(frame, "text", { x, y: height + 18, class: "across" }, written(value));
  }
  for (const [share, value] of down.ticks(height / 40)) {
    const y = share * height;
    draw(frame, "line", { x1: -5, x2: grid ? width : 0, y1: y, y2: y });
    draw(frame, "text", { x: -8, y: y + 4, class: "down" }, written(value));
  }
  draw(frame, "text", { x: width / 2, y: height + 37, class: "label" }, across.label);
  draw(frame, "text", { transform: `translate(-46,${height / 2}) rotate(-90)`, class: "label" }, down.label);
  return { frame, width, height };
}

function linearAxis(label, start, end) {
  const values = (most) => roundValues(Math.min(start, end), Math.max(start, end), most);
  return { label, ticks: (most) => values(most).map((value) => [(value - start) / (end - start), value]) };
}

// Traces are evenly spaced on the screen, so ticks go to the traces whose header values are round, if any are.
function traceAxis(section, left, right) {
  const first = Math.ceil(left - 0.5);
  const shown = section.positions.slice(first, Math.floor(right + 0.5));
  const tick = (index) => [(first + index + 0.5 - left) / (right - left), shown[index]];
  function ticks(most) {
    const starts = shown.flatMap((value, index) => (value === shown[index - 1] ? [] : [index]));
    if (starts.length === shown.length && shown.length > 1) {
      const wanted = roundValues(Math.min(...shown), Math.max(...shown), most, 1);
      const found = wanted.map((value) => shown.indexOf(value));
      if (found.length > 1 && !found.includes(-1)) return found.map(tick);
    }
    const middles = starts.map((start, n) => Math.floor((start + (starts[n + 1] ?? shown.length) - 1) / 2));
    return middles.filter((_, n) => n % Math.ceil(middles.length / most) === 0).map(tick);
  }
  return { label: section.label, ticks };
}

// Each curve is {name, spectrum, kind}, and `kind` is its class in the style sheet.
function drawSpectra(svg, curves) {
  const floor = -60;
  const top = 3;
  const highest = Math.max(...curves.map(({ spectrum }) => spectrum.step * spectrum.levels.length));
  const axes = [linearAxis(curves[0].spectrum.label, 0, highest), linearAxis("Amplitude (dB)", top, floor)];
  const { frame, width, height } = drawAxes(svg, ...axes, true);
  const inside = draw(frame, "svg", { width, height });
  let line = 0;
  for (const { name, spectrum, kind } of curves) {
    const points = spectrum.levels.map((level, n) => [
      (width * (spectrum.first + n * spectrum.step)) / highest,
      (height * (top - level)) / (top - floor),
    ]);
    draw(draw(inside, "polyline", { points: points.join(" "), class: kind }), "title", {}, name);
    if (kind !== "other") draw(frame, "text", { x: width - 10, y: 20 + 18 * line++, class: `key ${kind}` }, name);
  }
}

function palette(stops) {
  const channels = stops.map((stop) => [1, 3, 5].map((at) => parseInt(stop.slice(at, at + 2), 16)));
  const colours = new Uint8ClampedArray(4 * 255);
  for (let level = 0; level < 255; level++) {
    const place = (level / 254) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    const mixed = channels[below].map((value, n) => value + (place - below) * (channels[below + 1][n] - value));
    colours.set([...mixed, 255], 4 * level);
  }
  return new Uint32Array(colours.buffer);
}

// In units of the section's `limit`. The bytes hold signed square roots.
function samplesOf(section) {
  if (!section.samples) {
    const bytes = atob(section.codes);
    section.samples = new Float32Array(bytes.length);
    for (let n = 0; n < bytes.length; n++) {
      const root = ((bytes.charCodeAt(n) << 24) >> 24) / 127;
      section.samples[n] = root * Math.abs(root) * section.headroom;
    }
  }
  return section.samples;
}

// For each pixel, the samples that make it and their weights; null beyond the data. Sample n spans n to n + 1.
// The cubic kernel widens when samples outnumber pixels, so that nothing aliases.
function kernels(start, end, pixels, count, blocky) {
  const step = (end - start) / pixels;
  const width = Math.max(step, 1);
  return Array.from({ length: pixels }, (_, pixel) => {
    const place = start + (pixel + 0.5) * step;
    if (place < 0 || place >= count) return null;
    if (blocky) return { first: Math.floor(place), weights: [1] };
    const first = Math.max(0, Math.ceil(place - 0.5 - 2 * width));
    const weights = [];
    for (let n = first; n < Math.min(count, place - 0.5 + 2 * width); n++) {
      const d = Math.abs(n + 0.5 - place) / width;
      weights.push(d < 1 ? (1.5 * d - 2.5) * d * d + 1 : ((2.5 - 0.5 * d) * d - 4) * d + 2);
    }
    const total = weights.reduce((sum, weight) => sum + weight);
    return { first, weights: weights.map((weight) => weight / total) };
  });
}

// `view` is {left, right} in traces and {top, bottom} in seconds.
function drawSection(canvas, section, view, gain, grey) {
  const density = Math.min(window.devicePixelRatio, 1.5);
  const width = (canvas.width = Math.max(1, Math.round(canvas.clientWidth * density)));
  const height = (canvas.height = Math.max(1, Math.round(canvas.clientHeight * density)));
  const row = (time) => (time - section.t0) / section.dt + 0.5;
  const across = kernels(view.left, view.right, width, section.traces, view.right - view.left < 40);
  const down = kernels(row(view.top), row(view.bottom), height, section.rows, false);
  const samples = samplesOf(section);
  const columns = [];
  const column = (trace) =>
    (columns[trace] ??= Float32Array.from(down, (kernel) => {
      if (!kernel) return NaN;
      let sum = 0;
      const first = trace * section.rows + kernel.first;
      for (let n = 0; n < kernel.weights.length; n++) sum += kernel.weights[n] * samples[first + n];
      return sum;
    }));
  const greys = ["#ffffff", "#000000"];
  const colours = palette(!section.signed ? greys.reverse() : grey ? greys : SEISMIC);
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const blank = palette(["#e4e7eb", "#e4e7eb"])[0];
  const sums = new Float32Array(height);
  across.forEach((kernel, x) => {
    sums.fill(kernel ? 0 : NaN);
    kernel?.weights.forEach((weight, n) => {
      const values = column(kernel.first + n);
      for (let y = 0; y < height; y++) sums[y] += weight * values[y];
    });
    for (let y = 0; y < height; y++) {
      pixels[y * width + x] = colours[Math.round(127 + 127 * clamp(gain * sums[y], -1, 1))] ?? blank;
    }
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
}
