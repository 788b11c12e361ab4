package lower

import (
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
)

// kind describes the steps that have one name.
type kind struct {
	// lower is nil for a modulator.
	lower func(*traverser, *step)
	// usage says what arguments it takes, in errors.
	usage       string
	modulatedBy []string
	// starts is set if a whole traversal can start with it.
	starts bool
	// configures is set if it comes before that first step, and is read by settingsOf.
	configures bool
	// gathers is set if, unless its scope is local, what it does with one traverser
	// depends on others; reduces, if it then makes one of them all.
	gathers, reduces bool
}

// Steps that cannot be written. Those for a user's code have it as their argument.
const (
	FilterCode   = "~filter"
	MapCode      = "~map"
	StatefulCode = "~step"

	// startStep holds the labels that a traversal starts with.
	startStep = "~start"
	// In where(), fromLabelStep moves to a label, noteStep looks one up, and sameStep tests for what that found.
	fromLabelStep = "~from"
	noteStep      = "~note"
	sameStep      = "~same"
	// In match(), variableStep moves to a label, bindStep gives or tests one, and conjunctionStep is and().
	variableStep    = "~variable"
	bindStep        = "~bind"
	conjunctionStep = "~and"
	// byKeyStep is what by('key') means.
	byKeyStep        = "~key"
	endOfConnectives = "~end"
)

func isHidden(name string) bool { return strings.HasPrefix(name, "~") }

var terminals = collect.WordSet("toList toSet next tryNext hasNext iterate explain profile")

// IsTerminal reports whether a step of that name says how to take the results of a whole traversal.
func IsTerminal(name string) bool { return terminals[name] }

// unsupported has the rest of Gremlin's steps, so that they are refused by name. The parser refuses those for strategies.
var unsupported = collect.WordSet(`call io program read subgraph toBulkSet tx write`)

// kinds is filled by init, since the functions in it use it.
var kinds map[string]*kind

func init() {
	const (
		nothing    = "no arguments"
		ids        = "ids, elements, or a list of them"
		edgeLabels = "edge labels"
		direction  = "a direction, and then edge labels"
		child      = "one traversal"
		children   = "traversals"
		scope      = "a scope, or nothing"
		keys       = "property keys"
		effect     = "the name of a side effect"
	)
	by, onPath := []string{"by"}, []string{"by", "from", "to"}
	reducer := &kind{lower: (*traverser).reduce, usage: scope, gathers: true, reduces: true}
	slice := &kind{lower: (*traverser).slice, usage: "an optional scope, and then its whole numbers", gathers: true}
	move := &kind{lower: (*traverser).move, usage: edgeLabels}
	end := &kind{lower: (*traverser).edgeEnd, usage: nothing}
	hyperMove := &kind{lower: (*traverser).crossHyperedge, usage: "types of hyperedge"}
	pathTest := &kind{lower: (*traverser).testPath, usage: nothing, modulatedBy: onPath}
	group := &kind{lower: (*traverser).group, usage: "nothing, or " + effect, modulatedBy: by, gathers: true, reduces: true}
	code := &kind{lower: (*traverser).runCode, usage: "a Go function"}
	with := []string{"with"}
	program := &kind{lower: (*traverser).runProgram, usage: nothing, modulatedBy: with, gathers: true}
	setting := func(usage string) *kind {
		return &kind{lower: func(*traverser, *step) {}, usage: usage, configures: true}
	}
	propertyPart := &kind{lower: (*traverser).propertyPart, usage: nothing}
	likeGQL := &kind{lower: (*traverser).likeGQL, usage: scope}
	combine := &kind{lower: (*traverser).combine, usage: "a list, or a traversal that gives one"}
	quantify := &kind{lower: (*traverser).quantify, usage: "one predicate"}
	merge := &kind{
		lower: (*traverser).merge, modulatedBy: []string{"option"}, starts: true,
		usage: "a map or a traversal, or after other steps nothing; and the options onCreate and onMatch, and for an edge outV and inV",
	}
	kinds = map[string]*kind{
		"withSack":       setting("a value, and an optional operator"),
		"withSideEffect": setting("a name, a value, and an optional operator"),
		"withBulk":       setting("true or false"),
		"withComputer":   setting(nothing),
		"withPath":       setting(nothing),

		"V":      {lower: (*traverser).vertices, usage: ids, starts: true},
		"E":      {lower: (*traverser).edges, usage: ids, starts: true},
		"inject": {lower: (*traverser).inject, usage: "values", starts: true, gathers: true},

		"out": move, "in": move, "both": move, "outE": move, "inE": move, "bothE": move,
		"outV": end, "inV": end, "bothV": end, "otherV": end, "outHyper": hyperMove, "inHyper": hyperMove,
		"to":  {lower: (*traverser).moveTo, usage: direction + "; or, after addE() or a path step, one argument"},
		"toE": {lower: (*traverser).moveTo, usage: direction},
		"toV": {lower: (*traverser).moveTo, usage: "a direction"},

		"has":      {lower: (*traverser).has, usage: "a key; a key and a value or predicate; or a label and then those two"},
		"hasLabel": {lower: (*traverser).hasLabel, usage: "labels, or a predicate"},
		"hasId":    {lower: (*traverser).hasID, usage: ids + "; or a predicate"},
		"hasNot":   {lower: (*traverser).hasNot, usage: "one key"},
		"is":       {lower: (*traverser).is, usage: "one value or predicate"},
		"where":    {lower: (*traverser).where, usage: "a traversal; or a predicate of labels, after an optional label", modulatedBy: by},
		"filter":   {lower: (*traverser).filterBy, usage: child},
		"and":      {lower: (*traverser).and, usage: children},
		"or":       {lower: (*traverser).or, usage: children},
		"not":      {lower: (*traverser).not, usage: child},
		"discard":  {lower: (*traverser).discard, usage: nothing},
		"dedup":    {lower: (*traverser).dedup, usage: "an optional scope, and then labels", modulatedBy: by, gathers: true},
		"limit":    slice, "skip": slice, "range": slice,
		"tail":       {lower: (*traverser).tail, usage: "an optional scope, and an optional count", gathers: true},
		"simplePath": pathTest, "cyclicPath": pathTest,
		"coin":      {lower: (*traverser).coin, usage: "a probability"},
		"sample":    {lower: (*traverser).sample, usage: "an optional scope, and a count; and unless the scope is local, one by()", modulatedBy: by, gathers: true},
		"timeLimit": {lower: (*traverser).timeLimit, usage: "a number of milliseconds"},
		"fail":      {lower: (*traverser).failWith, usage: "nothing, or a message"},

		"properties":  {lower: (*traverser).properties, usage: keys},
		"propertyMap": {lower: (*traverser).propertyMap, usage: keys},
		"hasKey":      {lower: (*traverser).hasKey, usage: "keys, or a predicate"},
		"hasValue":    {lower: (*traverser).hasValue, usage: "values, or a predicate"},
		"key":         propertyPart, "value": propertyPart, "element": propertyPart,

		"toUpper": likeGQL, "toLower": likeGQL, "trim": likeGQL, "lTrim": likeGQL, "rTrim": likeGQL, "length": likeGQL,
		"replace":   {lower: (*traverser).replace, usage: "an optional scope, and two strings"},
		"split":     {lower: (*traverser).split, usage: "an optional scope, and a string or null"},
		"substring": {lower: (*traverser).substring, usage: "an optional scope, a start, and an optional end"},
		"reverse":   {lower: (*traverser).reverse, usage: nothing},
		"concat":    {lower: (*traverser).concat, usage: "strings or traversals"},
		"format":    {lower: (*traverser).format, usage: "one string", modulatedBy: by},
		"math":      {lower: (*traverser).math, usage: "a formula, as a string", modulatedBy: by},
		"asString":  {lower: (*traverser).asString, usage: scope},
		"asBool":    {lower: (*traverser).asBool, usage: nothing},
		"asNumber":  {lower: (*traverser).asNumber, usage: "nothing, or a type of number such as GType.LONG"},
		"asDate":    {lower: (*traverser).asDate, usage: nothing},
		"dateAdd":   {lower: (*traverser).dateAdd, usage: "second, minute, hour or day, and a whole number"},
		"dateDiff":  {lower: (*traverser).dateDiff, usage: "a date, or a traversal that gives one"},

		"combine": combine, "merge": combine, "intersect": combine, "difference": combine, "disjunct": combine, "product": combine,
		"all": quantify, "any": quantify, "none": quantify,
		"conjoin": {lower: (*traverser).conjoin, usage: "one string"},
		"index":   {lower: (*traverser).index, usage: nothing, modulatedBy: with},

		"values":     {lower: (*traverser).values, usage: keys},
		"valueMap":   {lower: (*traverser).valueMap, usage: keys + ", after an optional true or false", modulatedBy: []string{"by", "with"}},
		"elementMap": {lower: (*traverser).elementMap, usage: keys},
		"id":         {lower: (*traverser).id, usage: nothing},
		"label":      {lower: (*traverser).label, usage: nothing},
		"constant":   {lower: (*traverser).constant, usage: "one value"},
		"identity":   {lower: (*traverser).identity, usage: nothing},
		"unfold":     {lower: (*traverser).unfold, usage: nothing},
		"project":    {lower: (*traverser).project, usage: "keys, which must be unique", modulatedBy: by},
		"path":       {lower: (*traverser).showPath, usage: nothing, modulatedBy: onPath},
		"select":     {lower: (*traverser).selectBy, usage: "keys or values; or, after an optional first, last, all or mixed, labels or a traversal", modulatedBy: by},
		"map":        {lower: (*traverser).mapBy, usage: child},
		"flatMap":    {lower: (*traverser).flatMap, usage: child},
		"order":      {lower: (*traverser).order, usage: scope, modulatedBy: by, gathers: true},

		"count": reducer, "sum": reducer, "min": reducer, "max": reducer, "mean": reducer,
		"fold":  {lower: (*traverser).fold, usage: "nothing, or a seed and an operator", gathers: true, reduces: true},
		"group": group, "groupCount": group,
		"tree": {lower: (*traverser).tree, usage: group.usage, modulatedBy: by, gathers: true, reduces: true},

		"union":    {lower: (*traverser).union, usage: children, starts: true},
		"choose":   {lower: (*traverser).choose, usage: "a predicate or traversal and then one or two traversals; or, before option(), one traversal", modulatedBy: []string{"option"}},
		"branch":   {lower: (*traverser).branchOut, usage: "one traversal, and then option()", modulatedBy: []string{"option"}},
		"match":    {lower: (*traverser).matchPatterns, usage: children},
		"coalesce": {lower: (*traverser).coalesce, usage: children},
		"optional": {lower: (*traverser).optional, usage: child},
		"local":    {lower: (*traverser).locally, usage: child},
		"repeat":   {lower: (*traverser).repeat, usage: "a traversal, after an optional name", modulatedBy: []string{"times", "until", "emit"}},
		"loops":    {lower: (*traverser).loopCount, usage: "nothing, or the name of a loop"},

		"aggregate":  {lower: (*traverser).aggregate, usage: effect, modulatedBy: by, gathers: true},
		"store":      {lower: (*traverser).aggregate, usage: effect, modulatedBy: by},
		"cap":        {lower: (*traverser).capture, usage: "names of side effects", gathers: true},
		"sideEffect": {lower: (*traverser).sideEffect, usage: child},
		"barrier":    {lower: (*traverser).barrier, usage: "nothing, a size or normSack", gathers: true},
		"sack":       {lower: (*traverser).sack, usage: "nothing; or an operator, and then one by()", modulatedBy: by},

		"addV":     {lower: (*traverser).addVertex, usage: "nothing, a label or a traversal", modulatedBy: []string{"property"}, starts: true},
		"addE":     {lower: (*traverser).addEdge, usage: "a label or a traversal", modulatedBy: []string{"property", "from", "to"}, starts: true},
		"property": {lower: (*traverser).property, usage: "a key and a value, or a map, after an optional cardinality; a property has no properties of its own"},
		"drop":     {lower: (*traverser).drop, usage: nothing},
		"mergeV":   merge, "mergeE": merge,

		"pageRank":     {lower: (*traverser).runProgram, usage: "nothing, or a damping factor", modulatedBy: with, gathers: true},
		"peerPressure": program, "connectedComponent": program,
		"shortestPath": {lower: (*traverser).shortestPath, usage: nothing, modulatedBy: with},

		"as":     {usage: "labels"},
		"by":     {usage: "nothing, a key, a token or a traversal, and for order() then a direction"},
		"from":   {usage: "a label; or, for addE(), a vertex, its id or a traversal"},
		"option": {usage: "a value, a predicate, none or unproductive, or for branch() also any or a traversal; and then a traversal"},
		"with":   {usage: "WithOptions.tokens, and then optionally ids, labels, all or none; for index(), WithOptions.indexer and then list or map; or else an option and its value"},
		"times":  {usage: "a whole number"},
		"until":  {usage: "a traversal or a predicate"},
		"emit":   {usage: "nothing, a traversal or a predicate"},

		FilterCode: code, MapCode: code, StatefulCode: {lower: (*traverser).runCode, usage: code.usage, gathers: true},
		startStep:        {lower: (*traverser).identity},
		fromLabelStep:    {lower: (*traverser).fromLabel},
		noteStep:         {lower: (*traverser).note},
		sameStep:         {lower: (*traverser).same},
		variableStep:     {lower: (*traverser).fromVariable},
		bindStep:         {lower: (*traverser).bindVariable},
		conjunctionStep:  {lower: (*traverser).conjunction},
		byKeyStep:        {lower: (*traverser).byKey},
		endOfConnectives: {},
	}
}

// isBarrier reports whether what a step does with one traverser depends on others.
func (s *step) isBarrier() bool { return s.gathers && !s.isLocal() }

// isReducer reports whether a step makes one traverser of all.
func (s *step) isReducer() bool { return s.reduces && !s.isLocal() && s.effectName() == "" }
