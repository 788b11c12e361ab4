// @neo4j/graphql, which writes its own Cypher, unchanged.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { after, test } from "node:test";

const require = createRequire(import.meta.url);
const neo4j = require("neo4j-driver");
const { Neo4jGraphQL } = require("@neo4j/graphql");
const { graphql } = require("graphql");

const driver = neo4j.driver(`neo4j://${process.env.BOLT}`, neo4j.auth.basic("neo4j", process.env.PASSWORD));
after(() => driver.close());

const library = new Neo4jGraphQL({
  driver,
  features: { filters: { String: { MATCHES: true, CASE_INSENSITIVE: true } } },
  typeDefs: `
    interface Work { title: String! }
    type Movie implements Work @node {
      id: ID! @id
      title: String!
      year: Int
      rating: Float
      tags: [String!]
      released: Date
      length: Duration
      shotAt: Point
      added: DateTime! @timestamp(operations: [CREATE])
      actors: [Person!]! @relationship(type: "ACTED_IN", direction: IN, properties: "ActedIn")
      castSize: Int @cypher(statement: "MATCH (this)<-[:ACTED_IN]-(a) RETURN count(a) AS n", columnName: "n")
    }
    type Book implements Work @node { title: String! }
    union Thing = Movie | Book
    type Person @node {
      name: String!
      born: Int
      movies: [Movie!]! @relationship(type: "ACTED_IN", direction: OUT, properties: "ActedIn")
      likes: [Work!]! @relationship(type: "LIKES", direction: OUT)
      owns: [Thing!]! @relationship(type: "OWNS", direction: OUT)
    }
    type ActedIn @relationshipProperties { role: String }`,
});
const schema = await library.getSchema();

// gives checks the one field of an operation's result.
async function gives(source, want) {
  const { data, errors } = await graphql({ schema, source, contextValue: {} });
  assert.ifError(errors?.[0]);
  assert.deepEqual(JSON.parse(JSON.stringify(Object.values(data)[0])), want);
}
const titles = (where, ...want) => gives(`{ movies(where: ${where}, sort: [{title: ASC}]) { title } }`, want.map(title => ({ title })));

test("accepts the database", async () => {
  await library.checkNeo4jCompat();
  await library.assertIndexesAndConstraints();
});

test("creates", async () => {
  await gives(`mutation { createMovies(input: [
      {title: "Arrival", year: 2016, rating: 7.9, tags: ["space"], released: "2016-11-11", length: "PT116M", shotAt: {longitude: -68.5, latitude: 48.4},
       actors: {create: [{node: {name: "Amy", born: 1974}, edge: {role: "Louise"}}, {node: {name: "Jeremy", born: 1971}, edge: {role: "Ian"}}]}},
      {title: "Heat", year: 1995, rating: 8.3, tags: []}
    ]) { info { nodesCreated relationshipsCreated } movies { title released castSize } } }`,
  { info: { nodesCreated: 4, relationshipsCreated: 2 }, movies: [{ title: "Arrival", released: "2016-11-11", castSize: 2 }, { title: "Heat", released: null, castSize: 0 }] });
  await gives(`mutation { createPeople(input: [{name: "Al", born: 1940,
      movies: {connect: [{where: {node: {title: {eq: "Heat"}}}, edge: {role: "Vincent"}}]},
      likes: {create: [{node: {Book: {title: "Dune"}}}], connect: [{where: {node: {title: {eq: "Arrival"}}}}]},
      owns: {Book: {create: [{node: {title: "Emma"}}]}}
    }]) { info { nodesCreated relationshipsCreated } people { movies { title } } } }`,
  { info: { nodesCreated: 3, relationshipsCreated: 4 }, people: [{ movies: [{ title: "Heat" }] }] });
});

test("filters", async () => {
  await titles(`{year: {gt: 2000}}`, "Arrival");
  await titles(`{OR: [{title: {startsWith: "H"}}, {tags: {includes: "space"}}]}`, "Arrival", "Heat");
  await titles(`{NOT: {title: {in: ["Heat"]}}}`, "Arrival");
  await titles(`{title: {matches: "(?i)h.*"}}`, "Heat");
  await titles(`{title: {caseInsensitive: {eq: "HEAT"}}}`, "Heat");
  await titles(`{released: {gte: "2016-01-01"}, length: {gt: "PT1H"}, added: {gt: "2020-01-01T00:00:00Z"}}`, "Arrival");
  await titles(`{shotAt: {distance: {from: {longitude: -68.5, latitude: 48.5}, lt: 20000}}}`, "Arrival");
  await titles(`{actors: {some: {name: {eq: "Amy"}}}}`, "Arrival");
  await titles(`{actors: {all: {born: {lt: 1972}}}}`, "Heat");
  await titles(`{actors: {none: {name: {eq: "Amy"}}}}`, "Heat");
  await titles(`{actors: {single: {born: {lt: 1972}}}}`, "Arrival", "Heat");
  await titles(`{actorsConnection: {some: {edge: {role: {eq: "Ian"}}}}}`, "Arrival");
  await titles(`{actorsConnection: {aggregate: {count: {nodes: {gt: 1}}, node: {born: {average: {gt: 1970}}}}}}`, "Arrival");
  await titles(`{castSize: {eq: 1}}`, "Heat");
});

test("reads nested, paged and aggregated", async () => {
  await gives(`{ movies(sort: [{year: DESC}], limit: 1) { shotAt { latitude } actors(sort: [{name: DESC}], offset: 1) { name movies { title } } } }`,
    [{ shotAt: { latitude: 48.4 }, actors: [{ name: "Amy", movies: [{ title: "Arrival" }] }] }]);
  await gives(`{ moviesConnection(first: 1, sort: [{title: ASC}]) { totalCount pageInfo { hasNextPage }
      edges { node { actorsConnection(sort: [{edge: {role: ASC}}]) { totalCount edges { properties { role } node { name } } } } } } }`,
  { totalCount: 2, pageInfo: { hasNextPage: true }, edges: [{ node: { actorsConnection: { totalCount: 2, edges: [
    { properties: { role: "Ian" }, node: { name: "Jeremy" } }, { properties: { role: "Louise" }, node: { name: "Amy" } }] } } }] });
  await gives(`{ moviesConnection { aggregate { count { nodes } node { year { min max } title { longest } } } } }`,
    { aggregate: { count: { nodes: 2 }, node: { year: { min: 1995, max: 2016 }, title: { longest: "Arrival" } } } });
  await gives(`{ people(where: {name: {eq: "Al"}}) { likes(sort: [{title: ASC}]) { __typename title } owns { ... on Book { title } } } }`,
    [{ likes: [{ __typename: "Movie", title: "Arrival" }, { __typename: "Book", title: "Dune" }], owns: [{ title: "Emma" }] }]);
  await gives(`{ works(sort: [{title: DESC}], limit: 2) { title } }`, [{ title: "Heat" }, { title: "Emma" }]);
});

test("updates", async () => {
  await gives(`mutation { updateMovies(where: {title: {eq: "Heat"}}, update: {year: {add: 1}, rating: {multiply: 2}, tags: {push: ["crime", "city"]}})
      { movies { year rating tags } } }`, { movies: [{ year: 1996, rating: 16.6, tags: ["crime", "city"] }] });
  await gives(`mutation { updateMovies(where: {title: {eq: "Heat"}}, update: {tags: {pop: 1}, actors: [
      {update: {where: {node: {name: {eq: "Al"}}}, node: {born: {set: 1941}}, edge: {role: {set: "Hanna"}}}},
      {create: [{node: {name: "Robert"}}], connect: [{where: {node: {name: {eq: "Amy"}}}}]}
    ]}) { info { nodesCreated relationshipsCreated } movies { tags actorsConnection(where: {node: {born: {eq: 1941}}}) { edges { properties { role } } } } } }`,
  { info: { nodesCreated: 1, relationshipsCreated: 2 }, movies: [{ tags: ["crime"], actorsConnection: { edges: [{ properties: { role: "Hanna" } }] } }] });
  await gives(`mutation { updateMovies(where: {title: {eq: "Heat"}}, update: {actors: [
      {disconnect: [{where: {node: {name: {eq: "Amy"}}}}], delete: [{where: {node: {name: {eq: "Robert"}}}}]}
    ]}) { info { nodesDeleted relationshipsDeleted } movies { actors { name } } } }`,
  { info: { nodesDeleted: 1, relationshipsDeleted: 2 }, movies: [{ actors: [{ name: "Al" }] }] });
});

test("deletes", async () => {
  await gives(`mutation { deleteMovies(where: {title: {eq: "Arrival"}}, delete: {actors: [{where: {node: {name: {eq: "Jeremy"}}}}]})
      { nodesDeleted relationshipsDeleted } }`, { nodesDeleted: 2, relationshipsDeleted: 3 });
  await gives(`{ people(sort: [{name: ASC}]) { name } }`, [{ name: "Al" }, { name: "Amy" }]);
});
