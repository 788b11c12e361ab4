package parser

import "strings"

// gap is what separates a place in the text from the token before it.
type gap uint8

const (
	noGap gap = iota
	spaceGap
	lineGap
)

// dashesAreComment decides whether "--" starts a comment, or is an edge or two
// minus signs. before is the last byte of the token before it, or 0; after
// returns the bytes that follow it, and 0 past the end. It looks no further
// than it must, so that a script can be split as it arrives.
//
//	(a)--(b)   (a) -- (b)   (a)-->(b)   (a)<--(b)   (a)--+(b)     edges
//	a--b   1--1   1 --1   RETURN --1                              arithmetic
//	1 -- 1   a --note   "-- " at the start of a line              comments
func dashesAreComment(before byte, space gap, after func(int) byte) bool {
	if before == 0 || space == lineGap && (after(0) == ' ' || after(0) == '\t') {
		return true
	}
	if strings.IndexByte(")<}+*?", before) >= 0 && dashesLeadToNode(after) {
		return false
	}
	next := after(0)
	if isDigit(next) || next == '(' || next == '$' || next == '.' && isDigit(after(1)) {
		return space == lineGap
	}
	endsOperand := isWordByte(before) || strings.IndexByte(")]`", before) >= 0
	return space != noGap || !endsOperand || !isWordByte(next)
}

// dashesLeadToNode reports whether the rest of an edge follows, and then a parenthesis.
func dashesLeadToNode(after func(int) byte) bool {
	const reach = 256
	quantifier := false
	for i := range reach {
		switch c := after(i); {
		case c == '(', c == '>' && i == 0:
			return true
		case c == '{':
			quantifier = true
		case quantifier && (isDigit(c) || c == ',' || c == '}'):
		case strings.IndexByte(" \t\r\n>+*?", c) < 0:
			return false
		}
	}
	return false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || isDigit(c) || c == '_' || c >= 0x80
}
