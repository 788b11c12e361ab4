// ISO GQL and openCypher as one language.
//
// The grammar is left-factored so that a few tokens settle every decision. That
// leaves three jobs to package parser:
//   - its scanner makes the tokens, and tells apart the few that need unbounded
//     lookahead or context (see Tokens.g4);
//   - operator precedence is applied to the flat lists in `expr` and `labelExpr`;
//   - WHERE, SEARCH, YIELD, ORDER BY, OFFSET and LIMIT are joined to the clause before them.
// It turns each `expr` and `path` into syntax tree as soon as it ends, and keeps
// only its number, `built`, so that a long statement's parse tree is never whole.
parser grammar GQL;

options {
    tokenVocab = Tokens;
    superClass = Guarded;
}

statement: preamble* (explain preamble*)? (query | use? command) ';'? EOF;

explain: EXPLAIN (LOGICAL | VERBOSE)? | PROFILE;

preamble: CYPHER (INTEGER | FLOAT)? (IDENTIFIER '=' name)*;

// Commands

command
    : (START TRANSACTION | BEGIN TRANSACTION?) (READ (ONLY | WRITE))?               # startTransaction
    | ((COMMIT | ROLLBACK) (WORK | TRANSACTION)? | ANALYZE | CHECKPOINT)            # bareCommand
    | CREATE INDEX_KIND? INDEX schemaHead ON (properties | tokenLookup) schemaOptions? # createIndex
    | CREATE CONSTRAINT schemaHead REQUIRE properties requirement schemaOptions?    # createConstraint
    | DROP (INDEX | CONSTRAINT) (IF EXISTS schemaName | schemaName (IF EXISTS)?)    # drop
    | SHOW showWord+ (WHERE expr | yield clauses?)?                                 # show
    | CREATE (OR REPLACE)? IDENTIFIER? GRAPH TYPE (IF NOT EXISTS)? catalogName
      (AS? (COPY OF catalogName | graphType) | LIKE catalogName)                    # createGraphType
    | CREATE (OR REPLACE)? IDENTIFIER? GRAPH (IF NOT EXISTS)? catalogName
      (typeOfGraph? AS COPY OF catalogName | typeOfGraph)?                          # createGraph
    | CREATE (OR REPLACE)? DATABASE catalogName (IF NOT EXISTS)? wait?              # createDatabase
    | DROP (IDENTIFIER? GRAPH TYPE? (IF EXISTS)? catalogName
           | DATABASE catalogName (IF EXISTS)? wait?)                               # dropGraph
    | ALTER IDENTIFIER? GRAPH catalogName typeOfGraph                               # alterGraph
    | SESSION SET IDENTIFIER? GRAPH catalogName                                     # setGraph
    | SESSION SET VALUE (IF NOT EXISTS)? PARAMETER declaredType? '=' expr           # setParameter
    | SESSION SET IDENTIFIER IDENTIFIER (STRING | PARAMETER)                        # setTimeZone
    | SESSION (RESET showWord* PARAMETER? | CLOSE)                                  # resetSession
    ;

// Package parser reads the phrase, most of whose words are no keywords.
showWord
    : IDENTIFIER | ALL | BY | CONSTRAINT | CONSTRAINTS | EDGE | EXISTS | FUNCTIONS | IN | INDEX | INDEXES | KEY
    | LABELS | PROCEDURES | RELATIONSHIP | SCHEMA | TYPES | UNIQUE | DATABASE | GRAPH | TYPE
    ;

schemaHead: schemaName? (IF NOT EXISTS)? FOR pathTerm;

schemaName: name | PARAMETER;

schemaOptions: OPTIONS (mapLiteral | PARAMETER);

tokenLookup: EACH? name '(' variable ')';

requirement
    : IS (NOT NULL | (IDENTIFIER | EDGE | RELATIONSHIP)? (UNIQUE | KEY) | (TYPED | '::') typeUnion)
    | '::' typeUnion
    ;

properties: property | '(' property (',' property)* ')' | EACH '[' property (',' property)* ']';

property: variable '.' name;

// The catalog. Package parser checks the words that are no keywords: PROPERTY, NODE, VERTEX, WAIT and a few more.

use: USE catalogName;

catalogName: '/'? name (('/' | '.') name)* | PARAMETER;

wait: IDENTIFIER (INTEGER IDENTIFIER?)?;

typeOfGraph: LIKE catalogName | ('::' | TYPED)? (ANY (IDENTIFIER? GRAPH)? | (IDENTIFIER? GRAPH)? graphType | catalogName);

graphType: '{' (elementType (',' elementType)*)? '}';

elementType
    : (elementKind name)? nodeType ('<'? '-' '[' typeFiller ']' '-' '>'? nodeType)?  # typePattern
    | elementKind name? typeFiller (AS name | CONNECTING '(' name connector name ')')? # typePhrase
    ;

elementKind: DIRECTED? (IDENTIFIER | EDGE | RELATIONSHIP) TYPE?;

connector: TO | '-' '>' | '<' '-';

nodeType: '(' name?? typeFiller ')';

typeFiller: labelSet? (implies labelSet?)? fieldTypes?;

implies: '=' '>' | IMPLIES;

labelSet: (':' | IS | LABEL | LABELS) name (('&' | ':') name)*;

// Queries

query: definition* queryPart (conjunction queryPart)*;

definition: VALUE variable declaredType? '=' expr;

binding: variable '=' expr | definition;

queryPart: use? ('{' query '}' | selection) | '(' query ')' | clauses;

selection
    : SELECT (DISTINCT | ALL)? ('*' | item) (',' item)* (FROM (source (',' source)* | catalogName? '{' query '}'))?
      (WHERE expr)? (GROUP BY ('(' ')' | exprs))? (HAVING expr)?
      (ORDER BY sortKey (',' sortKey)*)? ((OFFSET | SKIP_) expr)? (LIMIT expr)?
    ;

source: catalogName?? sourceMatch+;

// This repeats graphPattern so that only here must the parser look past a comma.
sourceMatch
    : OPTIONAL? MATCH matchMode? path (',' path)* (KEEP pathPrefix)? hint* (WHERE expr)? (YIELD variable (',' variable)*?)?
    | OPTIONAL ('{' clauses '}' | '(' clauses ')')
    ;

conjunction: (UNION | EXCEPT | INTERSECT) (ALL | DISTINCT)? | OTHERWISE | NEXT yield?;

clauses: clause+;

clause
    : OPTIONAL? MATCH graphPattern hint*                                            # match
    | SEARCH variable IN '(' INDEX_KIND INDEX name FOR expr (WHERE expr)? LIMIT expr ')'
      (SCORE AS variable)?                                                          # indexSearch
    | YIELD variable (',' variable)*                                                # patternYield
    | OPTIONAL ('{' clauses '}' | '(' clauses ')')                                  # optionalBlock
    | OPTIONAL? CALL imports? '{' query '}' transactions?                           # callSubquery
    | OPTIONAL? CALL name ('.' name)* ('(' exprs? ')')? yield?                      # callProcedure
    | (FILTER WHERE? | WHERE | OFFSET | SKIP_ | LIMIT) expr                         # restriction
    | ORDER BY sortKey (',' sortKey)*                                               # orderBy
    | LET binding (',' binding)*                                                    # let
    | FOR variable IN expr (WITH (ORDINALITY | OFFSET) (AS? variable)?)?            # forIn
    | UNWIND expr AS variable                                                       # unwind
    | LOAD CSV (WITH HEADERS)? FROM expr AS variable (FIELDTERMINATOR STRING)?      # loadCsv
    | (WITH | RETURN) (DISTINCT | ALL)? ('*' | item) (',' item)*
      (GROUP BY ('(' ')' | exprs))? (HAVING expr)?                                  # projection
    | use                                                                           # useGraph
    | FINISH                                                                        # finish
    | (INSERT | CREATE) path (',' path)*                                            # insert
    | MERGE path mergeAction*                                                       # merge
    | (SET | REMOVE) update (',' update)*                                           # updates
    | (DETACH | NODETACH)? DELETE exprs                                             # deletion
    | FOREACH '(' variable IN expr SUCH_THAT clauses ')'                            # foreach
    ;

hint
    : USING ( INDEX_KIND? INDEX SEEK? variable ':' name '(' name (',' name)* ')'
            | SCAN variable ':' name
            | JOIN ON variable (',' variable)*
            )
    ;

transactions: IN (expr? CONCURRENT)? TRANSACTIONS batching*;

batching: OF expr ROWS | ON ERROR (CONTINUE | BREAK | FAIL) | REPORT STATUS AS variable;

imports: '(' ('*' | variable (',' variable)*)? ')';

yield: YIELD ('*' | yieldItem (',' yieldItem)*);

yieldItem: name (AS variable)?;

item: expr (AS name)?;

sortKey: expr (ASC | DESC)? (NULLS (FIRST | LAST))?;

mergeAction: ON (CREATE | MATCH) SET update (',' update)*;

update: atom suffix* (('=' | '+=') expr | (':' | IS) labelExpr)?;

// Patterns

graphPattern: matchMode? path (',' path)* (KEEP pathPrefix)?;

matchMode
    : REPEATABLE (ELEMENTS | ELEMENT BINDINGS?)
    | DIFFERENT (EDGES | RELATIONSHIPS | (EDGE | RELATIONSHIP) BINDINGS?)
    ;

path locals [int built]: (variable '=')? (pathPrefix? pathExpr | shortestPath);

shortestPath: SHORTEST_PATH '(' pathExpr ')';

pathPrefix
    : (ALL SHORTEST? | ANY (SHORTEST | CHEAPEST | INTEGER | PARAMETER)?) pathMode? PATH?
    | SHORTEST (INTEGER | PARAMETER)? pathMode? PATH? (GROUP | GROUPS)?
    | pathMode PATH?
    ;

pathMode: WALK | TRAIL | ACYCLIC | SIMPLE;

pathExpr: pathTerm (('|' | '|+|') pathTerm)*;

pathTerm: ((node | edge | subpath) quantifier?)+;

subpath: '(' (variable '=')? (pathMode PATH?)? pathExpr (WHERE expr)? ')';

node: ('(' | NODE_OPEN) filler ')';

// With an empty alternative in place of ?, the generated code predicts once, not once for each alternative.
edge: '<'? '-' ('[' filler (COST expr)? ']' '-' | '/' simplified '/' '-' | '-' |) '>'?;

simplified: simplifiedTerm (('|' | '|+|') simplifiedTerm)*;

simplifiedTerm: simplifiedFactor ('&'? simplifiedFactor)*;

simplifiedFactor: ('<' | '-')? '!'? (name | '%' | '(' simplified ')') '>'? quantifier?;

filler: variable? ((':' | IS) labelExpr)? hops? (mapLiteral | PARAMETER)? (WHERE expr)?;

hops: '*' INTEGER? ('..' INTEGER?)?;

quantifier: '*' | '+' | '?' | '{' (INTEGER | INTEGER? ',' INTEGER?) '}';

// ! binds tighter than & and :, and they bind tighter than |.
labelExpr: labelTerm (('|' ':'? | '&' | ':') labelTerm)*;

labelTerm: '!'* (name | '%' | '(' labelExpr ')' | DYNAMIC '(' expr ')');

// Expressions. From loosest to tightest, each associating to the left:
//   OR;  XOR;  AND;  NOT;  IS TRUE, FALSE, UNKNOWN;  comparisons, which chain;
//   IN, STARTS WITH, ENDS WITH, CONTAINS, =~ and the other IS tests;
//   + - ||;  * / %;  ^;  the signs;  suffixes.

exprs: expr (',' expr)*;

expr locals [int built]: operand (operator operand | test)*;

operator
    : OR | XOR | AND | '=' | '<>' | '<' | '<=' | '>' | '>='
    | NOT? IN | (STARTS | ENDS) WITH | CONTAINS | '=~' | IS NOT? (SOURCE | DESTINATION) OF
    | '+' | '-' | '||' | '*' | '/' | '%' | '^'
    ;

test
    : IS NOT? (NULL | TRUE | FALSE | UNKNOWN | DIRECTED | IDENTIFIER? NORMALIZED
              | LABELED labelExpr | (TYPED | '::') typeUnion)
    | '::' typeUnion
    ;

operand: (NOT | '+' | '-')* atom suffix* (':' labelExpr)?;

suffix: '.' name | '[' (expr ('..' expr?)? | '..' expr?) ']';

// The two alternatives for a variable are apart so that one prediction settles both.
atom
    : INTEGER | FLOAT | STRING | BYTES | TRUE | FALSE | NULL | PARAMETER | TEMPORAL STRING
    | call
    | variable mapProjection
    | variable
    | '(' expr ')'
    | list
    | mapLiteral
    | caseExpr
    | special
    ;

call: variable ('.' name)* '(' ('*' | (DISTINCT | ALL)? exprs)? ')' (QUALIFIER TO IDENTIFIER)?;

// A comprehension starts with what reads as an expression: `x IN list`, `pattern` or `p = pattern`.
list: '[' (expr ((',' expr)+ | (WHERE expr)? (SUCH_THAT expr)?))? ']';

mapLiteral: '{' (name ':' expr (',' name ':' expr)*)? '}';

mapProjection: '{' (mapSelector (',' mapSelector)*)? '}';

mapSelector: '.' ('*' | name) | name ':' expr | variable;

caseExpr: CASE expr? when+ (ELSE expr)? END;

when: WHEN whenOperand (',' whenOperand)* THEN expr;

whenOperand: ('=' | '<>' | '<' | '<=' | '>' | '>=' | '=~' | (STARTS | ENDS) WITH)? expr | test;

// The last expression of letIn reads as `value IN result`, and package parser parts the two.
special
    : CAST '(' expr AS typeUnion ')'                                                # cast
    | LET binding (',' binding)* END                                                # letIn
    | INTERVAL ('+' | '-')? STRING (intervalField (TO intervalField)?)?             # interval
    | CONSTRUCTOR '[' exprs? ']'                                                    # constructor
    | TRIM '(' TRIM_SIDE? expr? TRIM_FROM expr ')'                                  # trim
    | QUANTIFIER '(' variable IN expr WHERE expr ')'                                # quantified
    | REDUCE '(' variable '=' expr ',' variable IN expr SUCH_THAT expr ')'          # reduce
    | SUBQUERY ('{' subqueryBody '}' | '(' subqueryBody ')')                        # subquery
    | (NODE_OPEN filler ')' edge quantifier?)+ '(' filler ')'                       # patternPredicate
    | shortestPath                                                                  # shortestPathValue
    ;

intervalField: IDENTIFIER ('(' INTEGER (',' INTEGER)? ')')?;

// What could be either, such as (limit {n: 1}), is a pattern.
subqueryBody: graphPattern (WHERE expr)? | query;

typeUnion: valueType ('|' valueType)*;

// Package parser checks the order of the parts.
valueType: ((GROUP? LIST_OF | ANY IDENTIFIER?) '<' typeUnion '>' | ANY (EDGE | RELATIONSHIP)? | typeStart) typePart*;

typeStart: GROUP? IDENTIFIER | EDGE | RELATIONSHIP | PATH | NULL | fieldTypes;

typePart
    : GROUP? IDENTIFIER | WITH ZONE | NOT NULL | '!' | '[' INTEGER ']' | fieldTypes
    | '(' (INTEGER (',' INTEGER)? | IDENTIFIER TO IDENTIFIER) ')'
    ;

fieldTypes: '{' (name declaredType (',' name declaredType)*)? '}';

declaredType: ('::' | TYPED)? typeUnion;

// Names. Any word is a label, a key or an alias; a variable is any but a reserved word.

name: IDENTIFIER | keyword | reserved;

variable: IDENTIFIER | ZONE | keyword;

reserved
    : ALL | AND | AS | CASE | DISTINCT | ELSE | FALSE | IN | IS | NOT | NULL | OR | RETURN | THEN
    | TRUE | WHEN | WHERE | WITH | XOR
    ;

keyword
    : ACYCLIC | ALTER | ANALYZE | ANY | ASC | BEGIN | BINDINGS | BREAK | BY | CALL | CHEAPEST | CHECKPOINT | CLOSE
    | COMMIT | CONCURRENT | CONNECTING | CONSTRAINT | CONSTRAINTS | CONTAINS | CONTINUE | COPY | COST | CREATE
    | CSV | CYPHER | DATABASE | DELETE | DESC | DESTINATION | DETACH | DIFFERENT | DIRECTED | DROP | EACH | EDGE
    | EDGES | ELEMENT | ELEMENTS | END | ENDS | ERROR | EXCEPT | EXISTS | EXPLAIN | FAIL | FIELDTERMINATOR
    | FILTER | FINISH | FIRST | FOR | FOREACH | FROM | FUNCTIONS | GRAPH | GROUP | GROUPS | HAVING | HEADERS | IF
    | IMPLIES | INDEX | INDEXES | INSERT | INTERSECT | JOIN | KEEP | KEY | LABEL | LABELED | LABELS | LAST | LET
    | LIKE | LIMIT | LOAD | LOGICAL | MATCH | MERGE | NEXT | NODETACH | NORMALIZED | NULLS | OF | OFFSET | ON
    | ONLY | OPTIONAL | OPTIONS | ORDER | ORDINALITY | OTHERWISE | PATH | PROCEDURES | PROFILE | READ
    | RELATIONSHIP | RELATIONSHIPS | REMOVE | REPEATABLE | REPLACE | REPORT | REQUIRE | RESET | ROLLBACK | ROWS
    | SCAN | SCHEMA | SEEK | SELECT | SESSION | SET | SHORTEST | SHOW | SIMPLE | SKIP_ | SOURCE | START | STARTS
    | STATUS | TO | TRAIL | TRANSACTION | TRANSACTIONS | TYPE | TYPED | TYPES | UNION | UNIQUE | UNKNOWN | UNWIND
    | USE | USING | VALUE | VERBOSE | WALK | WORK | WRITE | YIELD
    ;
