// Package gremlin is the ANTLR grammar of Gremlin as text, and the lexer and
// parser generated from it. It is not offered to users, and only package parser/gremlin imports it.
package gremlin

//go:generate sh ../generate.sh gremlin Gremlin.g4
