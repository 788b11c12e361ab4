// Gremlin as text. Steps, predicates, tokens and variables are all chains of
// words here: package parser/gremlin tells them apart, so that no name is reserved.
grammar Gremlin;

statement: chain SEMICOLON? EOF;

chain: link (DOT link)*;
link: WORD (LPAREN items? RPAREN)?;

items: item (COMMA item)*;
item: chain | STRING | NUMBER (DOTS NUMBER)? | collection | set;

// [1, 2] is a list; [a: 1, (T.label): 'x'] and [:] are maps.
collection: LBRACKET (COLON | entry (COMMA entry)*)? RBRACKET;
entry: (key = item | LPAREN key = item RPAREN) (COLON value = item)?;
set: LBRACE items? RBRACE;

LPAREN: '('; RPAREN: ')'; LBRACKET: '['; RBRACKET: ']'; LBRACE: '{'; RBRACE: '}';
COMMA: ','; DOT: '.'; DOTS: '..'; COLON: ':'; SEMICOLON: ';';

// A letter after a number names a Java type.
NUMBER: [+-]? ('0' [xX] [0-9a-fA-F_]+ [lLnN]? | DIGITS ('.' DIGITS)? ([eE] [+-]? DIGITS)? [bBsSiIlLnNfFdDmM]?) | [+-] 'Infinity';
fragment DIGITS: [0-9] [0-9_]*;
STRING: '"' (~["\\] | '\\' .)* '"' | '\'' (~['\\] | '\\' .)* '\'';
WORD: [\p{L}_$] [\p{L}\p{N}_]*;

SPACE: [\p{White_Space}\uFEFF]+ -> skip;
COMMENT: ('//' ~[\r\n]* | '/*' (~'*' | '*'+ ~[*/])* '*'+ '/') -> skip;
STRAY: .;
