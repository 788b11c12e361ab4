// enliven lets a figure be dragged, zoomed and inspected, by pointer or by keyboard.
// A click or Enter on a node sends the figure a "choose" event, whose detail is the node's id.
function enliven(figure) {
  const radius = 15;
  const svg = figure.querySelector("svg");
  const box = svg.viewBox.baseVal;
  const nodes = new Map([...svg.querySelectorAll(".node")].map(node => [node.dataset.id, node]));

  function placeOf(id) {
    const circle = nodes.get(id).querySelector("circle");
    return { x: circle.cx.baseVal.value, y: circle.cy.baseVal.value };
  }

  function set(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  }

  function toward(from, to, distance) {
    const share = distance / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
    return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
  }

  // redraw gives an edge between two nodes the curve that layout.go would.
  function redraw(edge) {
    const from = placeOf(edge.dataset.from);
    const to = placeOf(edge.dataset.to);
    const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
    const control = toward(middle, { x: middle.x - to.y + from.y, y: middle.y + to.x - from.x }, Number(edge.dataset.bend));
    const start = toward(from, control, radius);
    const end = toward(to, control, radius + 2);
    set(edge.querySelector("path"), { d: `M${start.x},${start.y}Q${control.x},${control.y} ${end.x},${end.y}` });
    set(edge.querySelector("text"), { x: (start.x + end.x) / 4 + control.x / 2, y: (start.y + end.y) / 4 + control.y / 2 });
  }

  // move moves a node or, with none, the whole drawing.
  function move(node, dx, dy) {
    if (!node) {
      box.x -= dx;
      box.y -= dy;
      return;
    }
    const id = node.dataset.id;
    const { x, y } = placeOf(id);
    set(node.querySelector("circle"), { cx: x + dx, cy: y + dy });
    set(node.querySelector("text"), { x: x + dx, y: y + dy });
    for (const edge of svg.querySelectorAll(`[data-from="${id}"], [data-to="${id}"]`)) {
      if (edge.dataset.from !== edge.dataset.to) {
        redraw(edge);
      } else {
        const { e = 0, f = 0 } = edge.transform.baseVal.consolidate()?.matrix ?? {};
        set(edge, { transform: `translate(${e + dx},${f + dy})` });
      }
    }
  }

  function zoom(at, factor) {
    box.x = at.x - (at.x - box.x) * factor;
    box.y = at.y - (at.y - box.y) * factor;
    box.width *= factor;
    box.height *= factor;
  }

  // inspect shows what is pointed at, or else the node that has the focus, or else nothing.
  function inspect(event) {
    const subject = event.target.closest(".node, .edge") ?? svg.querySelector(".node:focus");
    const lines = subject?.querySelector("desc").textContent.split("\n") ?? [];
    figure.querySelector(".inspector").replaceChildren(...lines.map((textContent, i) =>
      Object.assign(document.createElement(i === 0 ? "dt" : "dd"), { textContent })));
  }

  const choose = node => figure.dispatchEvent(new CustomEvent("choose", { detail: Number(node.dataset.id), bubbles: true }));

  let drag;
  svg.addEventListener("pointerdown", event => {
    if (event.button !== 0) return;
    drag = { node: event.target.closest(".node"), x: event.clientX, y: event.clientY, distance: 0 };
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", event => {
    if (!drag) return;
    const scale = svg.getScreenCTM().a;
    const dx = event.clientX - drag.x;
    const dy = event.clientY - drag.y;
    move(drag.node, dx / scale, dy / scale);
    drag = { node: drag.node, x: event.clientX, y: event.clientY, distance: drag.distance + Math.hypot(dx, dy) };
  });
  svg.addEventListener("pointerup", () => {
    if (drag?.distance < 4 && drag.node) choose(drag.node);
  });
  svg.addEventListener("lostpointercapture", () => { drag = undefined; });
  svg.addEventListener("pointerover", inspect);
  figure.addEventListener("focusin", inspect);
  svg.addEventListener("wheel", event => {
    event.preventDefault();
    zoom(new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse()), Math.exp(event.deltaY / 600));
  }, { passive: false });
  svg.addEventListener("keydown", event => {
    const node = event.target.closest(".node");
    const step = box.width / 40;
    const arrow = { ArrowLeft: [-step, 0], ArrowRight: [step, 0], ArrowUp: [0, -step], ArrowDown: [0, step] }[event.key];
    const factor = { "+": 0.8, "=": 0.8, "-": 1.25 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) move(node, ...arrow);
    else if (factor) zoom(node ? placeOf(node.dataset.id) : { x: box.x + box.width / 2, y: box.y + box.height / 2 }, factor);
    else if (node && (event.key === "Enter" || event.key === " ")) choose(node);
    else return;
    event.preventDefault();
  });
}
