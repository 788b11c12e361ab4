package optimizer

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// mostInferenceCounts bounds the counts that are read to infer one label.
const mostInferenceCounts = 2000

// learnLabels adds to a pattern's nodes the labels that they are known to have,
// which makes scans shorter and estimates sharper, and notes them for later stages.
func (p *planner) learnLabels(pat *pattern, in stream) {
	for _, v := range pat.nodes {
		if in.bound.Has(v) && !p.written {
			pat.labels[v] = logical.AllLabels(pat.labels[v], p.labels[v])
		}
	}
	for i := range pat.connections {
		c := &pat.connections[i]
		if c.path != nil {
			continue
		}
		p.types[c.v] = c.types
		for end, v := range c.ends {
			if !in.bound.Has(v) && p.allows(ruleInferLabels) && p.data.counts != nil && !p.written {
				p.inferLabel(pat, c, end)
			}
		}
	}
	for _, v := range pat.nodes {
		if !in.bound.Has(v) {
			p.labels[v] = pat.labels[v]
		}
	}
}

// inferLabel gives the node at one end of an edge the rarest label that such an end always has, if that narrows it.
func (p *planner) inferLabel(pat *pattern, c *connection, end int) {
	p.poll()
	v, near, direction := c.ends[end], pat.labels[c.ends[1-end]], c.seenFrom(1-end)
	names, types := p.data.schema.LabelNames(), c.types.EdgeTypes(p.data.schema)
	if len(names)*len(types) > mostInferenceCounts || len(types) == 0 {
		return
	}
	from := p.data.population(logical.AllLabels(namedLabels(near.Required())...)).label
	if !p.data.hasEdges(from, types, direction) {
		return // Every label would do, and none for long.
	}
	best, size := "", p.data.population(pat.labels[v]).count
	for id, name := range names {
		label := storage.LabelID(id)
		if count := p.data.labelNodes(label); count > 0 && count < size && allEndIn(p.data.counts, from, types, direction, label) {
			best, size = name, count
		}
	}
	if best == "" {
		return
	}
	if fact, ok := p.endFact(near, c.types, direction, best); ok {
		p.rely(ruleInferLabels, fact)
		pat.labels[v] = logical.AllLabels(pat.labels[v], &logical.Labels{Name: best})
	}
}
