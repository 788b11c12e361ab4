
// shownRows is how many rows of a result the page asks for.
const shownRows = 1000;

// call posts JSON to the API, about the chosen graph. A body's parameters are text, as JavaScript would turn 1.0 into 1.
// It throws an error that has a message and, if it is the server's, a status and a position.
async function call(name, { parameters, ...body }, signal) {
  const json = JSON.stringify({ database: byId("database").value, ...body });
  const password = new TextEncoder().encode(":" + (sessionStorage.getItem("password") ?? ""));
  const response = await fetch("api/" + name, {
    method: "POST",
    headers: { "Content-Type": "application/json", Authorization: "Basic " + btoa(String.fromCharCode(...password)) },
    body: parameters ? `${json.slice(0, -1)},"parameters":${parameters}}` : json,
    signal,
  }).catch(error => { throw signal?.aborted ? error : new Error("the server cannot be reached"); });
  const reply = await response.json();
  if (response.status === 401 || response.status === 429) askForPassword(reply.error.message);
  if (!response.ok) throw reply.error;
  return reply;
}

function askForPassword(reason) {
  byId("refusal").textContent = sessionStorage.getItem("password") ? reason : "";
  sessionStorage.removeItem("password");
  if (!byId("login").open) byId("login").showModal();
  byId("password").select();
}

// The server's drawings, in which it has escaped all stored text, are the only markup that the page takes.
const asIs = { createHTML: markup => markup };
const drawings = window.trustedTypes?.createPolicy("drawing", asIs) ?? asIs;

function draw(panel, markup) {
  byId(panel).innerHTML = drawings.createHTML(markup ?? "");
  byId(panel).querySelectorAll(".graph").forEach(enliven);
}

const editor = new Editor(text => call("complete", { text }), checkSoon);
const tabs = [...document.querySelectorAll("[role=tab]")];
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const say = text => { byId("status").textContent = text; };
const quote = name => "`" + name.replaceAll("`", "``") + "`";

function show(panel) {
  for (const tab of tabs) {
    const selected = tab.id === panel + "-tab";
    tab.ariaSelected = selected;
    tab.tabIndex = selected ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = !selected;
  }
  if (panel === "schema" && !schema) work(loadSchema);
}

// running cancels what the user is waiting for.
let running;

// work runs one task at a time. The task is given the signal by which it is canceled.
async function work(task) {
  running?.abort();
  const own = running = new AbortController();
  byId("cancel").disabled = false;
  say("Running…");
  let outcome;
  try {
    outcome = await task(own.signal);
  } catch (error) {
    outcome = own.signal.aborted ? "Canceled" : "Failed";
    if (!own.signal.aborted) remark([{ ...error, message: error.message, className: "error" }]);
  }
  if (running !== own) return;
  running = undefined;
  byId("cancel").disabled = true;
  say(outcome);
}

function remark(remarks) {
  editor.mark(remarks);
  byId("remarks").replaceChildren(...remarks.map(({ className, line, column, kind, status, message }) => element("li", { className },
    element("b", {}, kind ? `${kind} (${status})` : className), line ? ` at line ${line}, column ${column}: ` : ": ", message)));
}

const warningsOf = reply => (reply.warnings ?? []).map(warning => ({ ...warning, className: "warning" }));

// request returns the body of a query for what has been typed.
function request(settings) {
  const parameters = byId("parameters").value.trim() || "{}";
  try {
    JSON.parse(parameters);
  } catch (error) {
    throw new Error("the parameters are not JSON: " + error.message);
  }
  return { statement: editor.text, parameters, ...settings };
}

// checking cancels the search for mistakes in what is being typed.
let checking;

function checkSoon() {
  checking?.abort();
  const { signal } = checking = new AbortController();
  setTimeout(async () => {
    try {
      remark(warningsOf(await call("query", request({ mode: "explain", read_only: true }), signal)));
    } catch (error) {
      // A statement may be unfinished, or a command, which has no plan.
      const isMistake = error.line && error.status !== "42P02" && editor.offsetOf(error) < editor.text.trimEnd().length;
      if (!signal.aborted) remark(isMistake ? [{ ...error, className: "error" }] : []);
    }
  }, 500);
}

const history = [];
let historyPlace = 0;

function recall(step) {
  historyPlace = Math.max(0, Math.min(historyPlace + step, history.length - 1));
  editor.text = history[historyPlace] ?? editor.text;
}

function run(mode) {
  if (!editor.text.trim()) editor.text = byId("statement").placeholder;
  if (history.at(-1) !== editor.text) history.push(editor.text);
  historyPlace = history.length - 1;
  checking?.abort();
  work(async signal => {
    remark([]);
    const start = performance.now();
    const reply = await call("query", request({ mode, limit: shownRows, display: true }), signal);
    const took = `${Math.round(performance.now() - start).toLocaleString("en")} ms`;
    remark(warningsOf(reply));
    draw("graph", reply.display.graph);
    byId("graph").dataset.database = reply.display.database;
    draw("plan", reply.display.plan);
    byId("plan").prepend(...(reply.plan?.advice ?? []).map(advice => element("p", {}, advice)));
    fillTable(reply);
    show(reply.plan ? "plan" : reply.display.graph ? "graph" : "table");
    if (reply.stats) {
      schema = undefined;
      listNames().catch(() => {}); // The next request that matters will meet the failure too.
    }
    return `${summaryOf(reply)} · ${took}`;
  });
}

function summaryOf({ columns, rows, truncated, stats, plan }) {
  if (plan && !plan.profiled) return "Not run";
  const parts = Object.entries(stats ?? {}).filter(([, n]) => n > 0).map(([name, n]) => {
    const words = name.replace("_", " ");
    return `${n.toLocaleString("en")} ${n === 1 ? words.replace("ies ", "y ").replace("s ", " ") : words}`;
  });
  if (columns.length > 0) parts.unshift((truncated ? "The first " : "") + count(rows.length, "row"));
  return parts.join(", ") || "Done";
}

function fillTable({ columns, rows, display: { cells = [] } }) {
  const classOf = value => value === null ? "null" : typeof value === "number" ? "number" : "";
  const head = element("tr", {}, ...columns.map((name, j) => element("th", { scope: "col", className: classOf(rows[0]?.[j]) }, name)));
  const body = cells.map((texts, i) => element("tr", {}, ...texts.map((text, j) => element("td", { className: classOf(rows[i][j]) }, text))));
  byId("table").replaceChildren(...columns.length > 0 ? [element("table", {}, element("thead", {}, head), element("tbody", {}, ...body))] : []);
}

function expand(node) {
  const all = selector => [...byId("graph").querySelectorAll(selector)];
  const nodes = all(".node circle").map(circle => ({ id: Number(circle.parentNode.dataset.id), x: circle.cx.baseVal.value, y: circle.cy.baseVal.value }));
  const edges = all(".edge").map(edge => Number(edge.dataset.id));
  work(async signal => {
    const { graph, added, more } = await call("expand", { database: byId("graph").dataset.database, node, nodes, edges }, signal);
    if (added > 0 || all(".unknown").length > 0) draw("graph", graph);
    all(`.node[data-id="${node}"]`)[0]?.focus();
    return added === 0 ? "The node has no more edges" : count(added, "edge") + " added" + (more ? "; click again for more" : "");
  });
}

// schema is the last reply about it, until a statement writes.
let schema;

async function loadSchema(signal) {
  schema = await call("schema", { display: true }, signal);
  draw("schema", schema.graph);
  return `${count(schema.labels.length, "label")}, ${count(schema.types.length, "edge type")}`;
}

function sample(statement) {
  editor.text = statement;
  run("run");
}

const sampleLabel = name => sample(`MATCH (n:${quote(name)}) RETURN n LIMIT 25`);
const sampleType = name => sample(`MATCH p = ()-[:${quote(name)}]->() RETURN p LIMIT 25`);

async function listNames() {
  const { rows: graphs, display: { database: served } } =
    await call("query", { database: "", statement: "SHOW DATABASES YIELD name, home ORDER BY home DESC, name", display: true });
  const chosen = byId("database").value || served;
  byId("database").replaceChildren(...graphs.map(([name, isHome]) => new Option(isHome ? "home" : name, name, false, name === chosen)));
  byId("database").hidden = graphs.length < 2;
  for (const [list, statement, choose] of [["labels", "SHOW LABELS", sampleLabel], ["types", "SHOW EDGE TYPES", sampleType]]) {
    const { rows, display: { cells } } = await call("query", { statement, limit: shownRows, display: true });
    byId(list).replaceChildren(...rows.map(([name, n], i) => element("li", {},
      element("button", { onclick: () => choose(name), title: cells[i][0] }, element("span", {}, cells[i][0]), element("small", {}, n?.toLocaleString("en") ?? "")))));
  }
}

async function connect() {
  try {
    await listNames();
    byId("login").close();
    if (document.activeElement !== byId("database")) byId("statement").focus();
    show("schema");
    await editor.learnKeywords();
  } catch (error) {
    if (!byId("login").open) remark([{ message: error.message, className: "error" }]);
  }
}

for (const mode of ["run", "explain", "profile"]) byId(mode).addEventListener("click", () => run(mode));
byId("cancel").addEventListener("click", () => running?.abort());
byId("database").addEventListener("change", () => {
  schema = undefined;
  connect();
});
byId("graph").addEventListener("choose", event => expand(event.detail));
byId("schema").addEventListener("choose", event => sampleLabel(schema.labels[event.detail].name));
tabs.forEach((tab, i) => {
  tab.addEventListener("click", () => show(tab.getAttribute("aria-controls")));
  tab.addEventListener("keydown", event => {
    const next = { ArrowLeft: tabs.at(i - 1), ArrowRight: tabs[(i + 1) % tabs.length] }[event.key];
    next?.focus();
    next?.click();
  });
});
byId("login").addEventListener("cancel", event => event.preventDefault());
byId("login").addEventListener("submit", event => {
  event.preventDefault();
  sessionStorage.setItem("password", byId("password").value);
  connect();
});
document.addEventListener("keydown", event => {
  const command = event.ctrlKey || event.metaKey;
  if (byId("login").open) return;
  if (command && event.key === "Enter") run("run");
  else if (event.ctrlKey && (event.key === "ArrowUp" || event.key === "ArrowDown")) recall(event.key === "ArrowUp" ? -1 : 1);
  else if (event.key === "Escape") running?.abort();
  else return;
  event.preventDefault();
});

show("graph");
connect();
