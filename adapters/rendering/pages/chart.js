// Shows the value under the pointer, a finger or the arrow keys. The chart is whole without it.
"use strict";
for (const figure of document.querySelectorAll("figure[data-readings]")) {
  const readings = figure.dataset.readings.split("|");
  const frame = figure.querySelector("svg");
  const points = Array.from(figure.querySelector("polyline.main").points).slice(0, readings.length);
  const [rule, ring] = ["line", "circle"].map((name) => document.createElementNS(frame.namespaceURI, name));
  const output = document.createElement("output");
  let current = points.length - 1;

  const set = (shape, values) => Object.entries(values).forEach(([name, value]) => shape.setAttribute(name, value));

  const show = (number) => {
    current = Math.min(Math.max(number, 0), points.length - 1);
    const { x, y } = points[current];
    set(rule, { class: "pointer", x1: `${x}%`, x2: `${x}%`, y2: "100%", opacity: 0.3 });
    set(ring, { class: "pointer", cx: `${x}%`, cy: `${y}%`, r: 6 });
    if (!output.isConnected) {
      frame.append(rule, ring);
      figure.append(output);
    }
    output.textContent = readings[current];
    output.style.left = 0;
    const box = frame.getBoundingClientRect();
    const centred = box.left - figure.getBoundingClientRect().left + (box.width * x) / 100 - output.offsetWidth / 2;
    output.style.left = `${Math.max(Math.min(centred, figure.clientWidth - output.offsetWidth - 1), 0)}px`;
  };

  const hide = () => [rule, ring, output].forEach((part) => part.remove());

  const follow = (event) => {
    const box = frame.getBoundingClientRect();
    const x = ((event.clientX - box.left) / box.width) * 100;
    const distance = (number) => Math.abs(points[number].x - x);
    show(points.reduce((best, _, number) => (distance(number) < distance(best) ? number : best), 0));
  };

  figure.tabIndex = 0;
  figure.addEventListener("pointermove", follow);
  figure.addEventListener("pointerdown", follow);
  figure.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hide());
  figure.addEventListener("focus", () => show(current));
  figure.addEventListener("blur", hide);
  figure.addEventListener("keydown", (event) => {
    const next = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: points.length }[event.key];
    if (next !== undefined) {
      event.preventDefault();
      show(next);
    }
  });
}
