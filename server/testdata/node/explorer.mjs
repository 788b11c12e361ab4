// The explorer, in headless Chromium. The tests share one page, and run in order.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const { HTTP, HTTP_OF_OTHER, PASSWORD, CHROMIUM, PLAIT_SCREENSHOTS } = process.env;
const origin = `http://${HTTP}`;
const headers = { Authorization: "Bearer " + PASSWORD };

async function query(statement, parameters) {
  const response = await fetch(origin + "/api/query", { method: "POST", headers, body: JSON.stringify({ statement, parameters }) });
  assert.ok(response.ok, await response.text());
}

await query(`
  UNWIND [['Ada', 'Oslo', ['Dune', 'Emma']], ['Bram', 'Oslo', ['Dune', 'Solaris']], ['Chidi', 'Lagos', ['Emma', 'Kindred']],
    ['Dara', 'Lagos', ['Kindred']], ['Eli', 'Lima', ['Solaris', 'Ficciones']]] AS row
  CREATE (p:Person {name: row[0], since: date('2021-03-01') + duration({days: 40 * size(row[0])})})
  MERGE (c:City {name: row[1]}) CREATE (p)-[:LIVES_IN]->(c)
  FOREACH (title IN row[2] | MERGE (b:Book {title: title}) CREATE (p)-[:READ {stars: size(title) % 5 + 1}]->(b))`);
await query(`UNWIND [['Ada', 'Bram'], ['Bram', 'Eli'], ['Ada', 'Chidi'], ['Chidi', 'Dara']] AS pair
  MATCH (a:Person {name: pair[0]}), (b:Person {name: pair[1]}) CREATE (a)-[:KNOWS]->(b)`);

const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());
const page = await browser.newPage({ viewport: { width: 1100, height: 640 } });
page.setDefaultTimeout(90_000);

// Anything that the page should never do is noted here.
const faults = [];
page.on("pageerror", error => faults.push(error.message));
page.on("dialog", dialog => faults.push("dialog: " + dialog.message()));
page.on("request", request => request.url().startsWith(origin + "/") || faults.push("request: " + request.url()));
page.on("console", message => /Failed to load resource/.test(message.text()) || faults.push("console: " + message.text()));

const texts = selector => page.locator(selector).allTextContents();
const status = pattern => page.locator("#status", { hasText: pattern }).waitFor();
const node = caption => page.locator("#graph .node", { has: page.locator(`text:text-is("${caption}")`) });
const viewBox = () => page.locator("#graph svg").evaluate(svg => ({ x: svg.viewBox.baseVal.x, width: svg.viewBox.baseVal.width }));

async function run(statement, outcome, button = "#run") {
  await page.fill("#statement", statement);
  await page.click(button);
  await status(outcome);
}

async function screenshot(name) {
  for (const colorScheme of PLAIT_SCREENSHOTS ? ["dark", "light"] : []) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path: `${PLAIT_SCREENSHOTS}/${name}-${colorScheme}.png` });
  }
}

test("asks for the password, and then draws the schema", async () => {
  await page.goto(origin);
  await page.fill("#password", "a guess");
  await page.keyboard.press("Enter");
  await page.locator("#refusal", { hasText: "wrong" }).waitFor();
  await screenshot("login");
  await page.keyboard.type(PASSWORD + "\n");
  await status("3 labels, 3 edge types");
  assert.deepEqual((await texts("#schema .node text")).sort(), ["Book", "City", "Person"]);
  await page.locator("#schema .node", { hasText: "Person" }).locator("circle").hover();
  assert.deepEqual(await texts("#schema .inspector dd"), ["name :: STRING", "since :: DATE", "5 in all"]);
  await screenshot("schema");
});

test("completes and runs by keyboard", async () => {
  await page.focus("#statement");
  await page.keyboard.type("MATCH (p:Pe");
  await page.locator("#words:visible", { hasText: /^Person$/ }).waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.type(" {name: 'Ada'}) RETURN p, p.");
  await page.locator("#words:visible", { hasText: "since" }).waitFor();
  await screenshot("completion");
  for (const key of ["ArrowDown", "Enter", "Control+Enter"]) await page.keyboard.press(key);
  await status("1 row");
  assert.equal(await page.inputValue("#statement"), "MATCH (p:Person {name: 'Ada'}) RETURN p, p.since");
  assert.equal((await texts("#table td"))[1], "2021-06-29");
});

test("expands, inspects, drags and zooms", async () => {
  await node("Ada").locator("circle").click();
  await status("5 edges added");
  assert.deepEqual(await texts("#graph .inspector > *"), [":Person", "name: 'Ada'", "since: date('2021-06-29')"]);
  await node("Bram").focus();
  await page.keyboard.press("Enter");
  await status("4 edges added");
  assert.equal(await page.locator("#graph .node").count(), 8);

  const circle = node("Eli").locator("circle");
  const edge = page.locator(`#graph .edge[data-to="${await node("Eli").getAttribute("data-id")}"] path`);
  const [before, curve] = [await circle.boundingBox(), await edge.getAttribute("d")];
  await circle.hover();
  await page.mouse.down();
  await page.mouse.move(before.x + before.width / 2 - 40, before.y + before.height / 2, { steps: 3 });
  await page.mouse.up();
  assert.ok(Math.abs((await circle.boundingBox()).x - (before.x - 40)) < 2);
  assert.notEqual(await edge.getAttribute("d"), curve);
  assert.equal(await page.locator("#graph .node").count(), 8, "a drag is no click");

  const whole = await viewBox();
  await page.focus("#graph svg");
  await page.keyboard.press("+");
  const near = await viewBox();
  assert.ok(near.width < whole.width);
  await page.keyboard.press("ArrowLeft");
  assert.ok((await viewBox()).x > near.x);
  await page.mouse.wheel(0, 300);
  await page.waitForFunction(width => document.querySelector("#graph svg").viewBox.baseVal.width > width, near.width);

  await run("MATCH (p:Person)-[e]->(other)\nRETURN p, e, other", "18 rows");
  await node("Chidi").locator("circle").hover();
  await screenshot("graph");
});

test("marks mistakes in place", async () => {
  await page.fill("#statement", "MATCH (p:Persn) RETURN p");
  assert.equal(await page.textContent("#mirror .warning"), "Persn");
  await run("MATCH (p:Person)\nWHERE p.name <> '😀' RETURN nobody.name", "Failed");
  assert.deepEqual(await texts("#mirror .error"), ["nobody"]);
  assert.match(await page.textContent("#remarks"), /42002.*line 2, column 28/);
  await screenshot("error");
});

test("takes parameters, and shows numbers exactly", async () => {
  await page.fill("#parameters", `{"x": 1.0}`);
  await run("RETURN $x, 9007199254740993, null", "1 row");
  assert.deepEqual(await texts("#table td:visible"), ["1.0", "9007199254740993", "null"]);
  await page.fill("#parameters", "");
  await run("UNWIND range(1, 2000000000) AS i RETURN i", "The first 1,000 rows");
});

test("draws plans", async () => {
  await run("MATCH (a:Person)-[:KNOWS]->(b)-[:READ]->(book) RETURN book.title, count(*)", "5 rows", "#profile");
  assert.match(await page.textContent("#plan:visible"), /Return.*rows 5/s);
  await screenshot("plan");
  await run("CREATE (:Never)", "Not run", "#explain");
});

test("cancels the work on the server", async () => {
  const snapshots = async want => {
    while (!(await (await fetch(origin + "/metrics", { headers })).text()).includes(`\nplait_snapshots ${want}\n`)) await page.waitForTimeout(20);
  };
  for (const cancel of [() => page.click("#cancel"), () => page.keyboard.press("Escape")]) {
    await run("UNWIND range(1, 2000000000) AS i UNWIND range(1, 2000000000) AS j RETURN max(i + j)", "Running");
    await snapshots(1);
    await cancel();
    await status("Canceled");
    await snapshots(0);
  }
});

test("works on named graphs", async () => {
  await run("CREATE GRAPH other ANY", "Done");
  await run("USE other CREATE (n:Far {name: 'near'})-[:TO]->({name: 'far'}) RETURN n", "1 row, 2 nodes created");
  await node("near").locator("circle").click();
  await status("1 edge added");
  assert.deepEqual(await texts("#graph .node text"), ["near", "far"]);
  await page.selectOption("#database", "other");
  await status("1 label, 1 edge type");
  assert.deepEqual(await texts("#labels span"), ["Far"]);
  await page.selectOption("#database", "neo4j");
  await status("3 labels");
});

test("starts on the graph that is served", async () => {
  const other = await browser.newPage();
  await other.goto(`http://${HTTP_OF_OTHER}`);
  await other.locator("#labels span", { hasText: "Far" }).waitFor();
  assert.equal(await other.inputValue("#database"), "other");
  await other.close();
});

test("keeps hostile text as text", async () => {
  const hostile = [`<img src=x onerror=alert(1)>`, `</desc></text></svg><script>alert(2)</script>`, `" onload="alert(3)" '`,
    "a`}) DETACH DELETE n //\\u0060", "\u202eevil\n" + "long ".repeat(60)];
  for (const text of hostile) {
    await query("MATCH (ada {name: 'Ada'}) CREATE (n:$($text) {name: $text})-[:$($text)]->(ada) SET n[$text] = $text", { text });
  }
  await page.reload();
  await status("8 labels, 8 edge types");
  await screenshot("hostile-schema");
  for (const text of hostile.slice(0, 4)) {
    await page.locator("#labels button", { hasText: text }).click();
    await status("1 row");
    await page.focus("#graph .node");
    assert.equal(await page.textContent("#graph .inspector dt"), ":" + text);
  }
  await run("MATCH (n)-[e]->({name: 'Ada'}) RETURN n.name AS `<b>name</b>`, e, n", "5 rows");
  await page.focus("#graph .node");
  await screenshot("hostile-graph");
  await page.focus("#graph-tab");
  await page.keyboard.press("ArrowRight");
  assert.deepEqual((await texts("#table td:first-child:visible")).slice(0, 4), hostile.slice(0, 4));
  await screenshot("hostile-table");
  await run("MATCH (n:`" + hostile[1] + "`:`" + hostile[0] + "x`) RETURN n", "Not run", "#explain");
  assert.ok((await page.textContent("#plan")).includes(hostile[1]));
  assert.ok((await page.textContent("#remarks")).includes(hostile[0]));
  assert.equal(await page.locator("body script, main img, [onload], [onerror], th b").count(), 0);
});

test("follows the system's theme", async () => {
  const backgrounds = [];
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    backgrounds.push(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  assert.notEqual(backgrounds[0], backgrounds[1]);
});

test("has broken no rule, and asked nothing of other sites", () => assert.deepEqual(faults, []));
