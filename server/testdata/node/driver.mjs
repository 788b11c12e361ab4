// Neo4j's JavaScript driver, as Node.js loads it or, for WebSocket, as a browser does.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { after, test } from "node:test";

const require = createRequire(import.meta.url);
const { BOLT, PASSWORD, READ_ONLY_PASSWORD, TRANSPORT } = process.env;
let sockets = 0;
globalThis.WebSocket = class extends require("ws") {
  constructor(url) { super(url); sockets++; }
};
const neo4j = require(TRANSPORT === "websocket" ? "neo4j-driver/lib/browser/neo4j-web.js" : "neo4j-driver");

const drivers = [];
function connect(scheme, password) {
  drivers.push(neo4j.driver(`${scheme}://${BOLT}`, neo4j.auth.basic("anybody", password)));
  return drivers.at(-1);
}
after(() => Promise.all(drivers.map(driver => driver.close())));

const driver = connect("bolt", PASSWORD);
const first = async (statement, params) => (await driver.executeQuery(statement, params)).records[0].get(0);
const count = async label => (await first(`MATCH (n:${label}) RETURN count(*)`)).toNumber();
const code = name => ({ code: "Neo." + name });
const endless = "UNWIND range(1, 2000000000) AS j UNWIND range(1, 2000000000) AS i WITH i, j WHERE i + j < 5000 RETURN i";

async function inSession(config, use) {
  const session = driver.session(config);
  try {
    return await use(session);
  } finally {
    await session.close();
  }
}

test("connects, with and without routing", async () => {
  assert.match((await driver.getServerInfo()).agent, /^Neo4j\/5/);
  assert.equal(sockets > 0, TRANSPORT === "websocket");
  const routed = connect("neo4j", PASSWORD);
  assert.ok(await routed.verifyAuthentication());
  const { summary } = await routed.executeQuery("RETURN 1", {}, { routing: "READ" });
  assert.equal(summary.database.name, "neo4j");
  await assert.rejects(routed.executeQuery("RETURN 1", {}, { database: "other" }), code("ClientError.Database.DatabaseNotFound"));
});

test("passwords", async () => {
  await assert.rejects(connect("bolt", "a guess").getServerInfo(), code("ClientError.Security.Unauthorized"));
  await assert.rejects(connect("bolt", READ_ONLY_PASSWORD).executeQuery("CREATE ()"), code("ClientError.Security.Forbidden"));
});

test("values", async () => {
  const { types, int } = neo4j;
  for (const v of [null, true, 1.5, int("9223372036854775807"), "héllo 😀".repeat(30000), new Int8Array([1, -2]), [int(1), "a", [null]], { a: { b: 2 } }]) {
    assert.deepEqual(await first("RETURN $v", { v }), v);
  }
  for (const [literal, v] of Object.entries({
    "date('1969-07-20')": new types.Date(1969, 7, 20),
    "localtime('23:59:01.000000007')": new types.LocalTime(23, 59, 1, 7),
    "time('01:02:03-05:30')": new types.Time(1, 2, 3, 0, -19800),
    "localdatetime('1950-01-02T03:04:05')": new types.LocalDateTime(1950, 1, 2, 3, 4, 5, 0),
    "datetime('2024-02-29T22:00+01:00')": new types.DateTime(2024, 2, 29, 22, 0, 0, 0, 3600),
    "datetime('2024-10-27T02:30+01:00[Europe/Berlin]')": new types.DateTime(2024, 10, 27, 2, 30, 0, 0, 3600, "Europe/Berlin"),
    "duration('P14M-3DT5.5S')": new types.Duration(14, -3, 5, 500000000),
    "point({x: 1, y: 2})": new types.Point(int(7203), 1, 2),
    "point({longitude: 1, latitude: 2, height: 3})": new types.Point(int(4979), 1, 2, 3),
  })) {
    assert.equal(await first(`RETURN $v = ${literal}`, { v }), true, literal);
    assert.equal(String(await first(`RETURN ${literal}`)), String(v));
  }
});

test("nodes, edges, paths and counters", async () => {
  const { records, summary } = await driver.executeQuery("CREATE p = (a:A {n: 'a'})-[e:TO]->(:B)<-[:BACK]-(:C) RETURN a, e, p, elementId(a)");
  const [a, e, p, id] = records[0].values();
  assert.deepEqual([a.labels, a.properties, a.elementId, e.startNodeElementId], [["A"], { n: "a" }, id, id]);
  assert.deepEqual(p.segments.map(s => [s.start.labels[0], s.relationship.type, s.relationship.startNodeElementId === s.start.elementId]),
    [["A", "TO", true], ["B", "BACK", false]]);
  const { nodesCreated, relationshipsCreated, propertiesSet } = summary.counters.updates();
  assert.deepEqual([nodesCreated, relationshipsCreated, propertiesSet, summary.queryType], [3, 2, 1, "rw"]);
});

test("warnings, plans and errors", async () => {
  const summaryOf = async statement => (await driver.executeQuery(statement)).summary;
  const warned = await summaryOf("MATCH (n:Nobody) RETURN n");
  assert.deepEqual(warned.gqlStatusObjects.map(s => s.gqlStatus), ["02000", "01P01"]);
  assert.equal(warned.notifications[0].position.column, 10);
  assert.equal((await summaryOf("EXPLAIN MATCH (n) RETURN n")).plan.operatorType, "Return");
  assert.equal((await summaryOf("PROFILE UNWIND [1, 2] AS x RETURN x")).profile.rows, 2);
  await assert.rejects(first("RETURN ("), { ...code("ClientError.Statement.SyntaxError"), gqlStatus: "42001" });
});

test("transactions, read mode, bookmarks and timeouts", async () => {
  const bookmarks = await inSession({}, async session => {
    const tx = await session.beginTransaction();
    await tx.run("CREATE (:T)");
    assert.equal(await count("T"), 0);
    await tx.rollback();
    await session.executeWrite(tx => Promise.all([tx.run("CREATE (:T)"), tx.run("CREATE (:T)")]));
    await assert.rejects(session.executeRead(tx => tx.run("CREATE (:T)")), code("ClientError.Statement.AccessMode"));
    await assert.rejects(session.run(endless, {}, { timeout: 20 }), code("ClientError.Transaction.TransactionTimedOutClientConfiguration"));
    return session.lastBookmarks();
  });
  assert.equal(bookmarks.length, 1);
  assert.equal((await inSession({ bookmarks }, session => session.run("MATCH (t:T) RETURN t"))).records.length, 2);
});

test("results are lazy, and can be left", async () => {
  await inSession({ fetchSize: 10 }, async session => {
    for await (const record of session.run(endless)) {
      if (record.get(0).toNumber() === 35) break;
    }
  });
  // Closing a session that is at work sends RESET, which must free the writer's turn.
  await inSession({}, async session => {
    const tx = await session.beginTransaction();
    await tx.run("CREATE (:Left)");
    tx.run("UNWIND range(1, 2000000000) AS j UNWIND range(1, 2000000000) AS i WITH i, j WHERE (i + j) % 7 = 9 RETURN i").catch(() => {});
    await new Promise(resolve => setTimeout(resolve, 50));
  });
  await driver.executeQuery("CREATE (:Next)");
  assert.equal(await count("Left"), 0);
});
