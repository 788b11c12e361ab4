package optimizer

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/storage"
)

// directions returns the one or two ways that edges of a direction point.
func directions(direction storage.Direction) []storage.Direction {
	if direction == storage.Both {
		return []storage.Direction{storage.Out, storage.In}
	}
	return []storage.Direction{direction}
}

// edgesBetween returns how many edges of a type go Out of or In to one label, with another at their far end.
func (e *estimator) edgesBetween(near storage.LabelID, edgeType storage.TypeID, direction storage.Direction, far storage.LabelID) float64 {
	if direction == storage.In {
		near, far = far, near
	}
	switch {
	case e.counts != nil:
		return float64(e.counts.CountEdges(near, edgeType, far))
	case e.statistics != nil:
		return e.statistics.EstimateEdges(near, edgeType, far)
	}
	return defaultDegree * min(e.labelNodes(near), e.labelNodes(far))
}

func (e *estimator) hasEdges(near storage.LabelID, types []storage.TypeID, direction storage.Direction) bool {
	for _, way := range directions(direction) {
		if slices.ContainsFunc(types, func(t storage.TypeID) bool { return e.edgesBetween(near, t, way, storage.AnyLabel) > 0 }) {
			return true
		}
	}
	return false
}

func (e *estimator) edgesTo(types []storage.TypeID, direction storage.Direction, label storage.LabelID) (edges float64) {
	for _, edgeType := range types {
		for _, way := range directions(direction) {
			edges += e.edgesBetween(storage.AnyLabel, edgeType, way, label)
		}
	}
	return edges
}

// landing returns the smallest population that nearly all of some edges lead to.
func (e *estimator) landing(types []storage.TypeID, direction storage.Direction) population {
	const nearlyAll = 0.95
	best, names := e.population(nil), e.schema.LabelNames()
	if len(names)*len(types) > mostInferenceCounts || e.counts == nil && e.statistics == nil {
		return best
	}
	all := e.edgesTo(types, direction, storage.AnyLabel)
	for id := range names {
		label := storage.LabelID(id)
		if count := e.labelNodes(label); count > 0 && count < best.count && e.edgesTo(types, direction, label) >= nearlyAll*all {
			best = population{count: count, label: label, labelCount: count}
		}
	}
	return best
}

// degrees describes the edges of some types that the nodes of a population have.
type degrees struct {
	// mean counts the edges to any node, and toFar those that end in the far population.
	mean, toFar float64
	// connected and skew are as in storage.DegreeStatistics.
	connected, skew float64
}

func (e *estimator) degrees(near population, types []storage.TypeID, direction storage.Direction, far population) degrees {
	var d degrees
	var variance float64
	isolated := 1.0
	for _, edgeType := range types {
		for _, way := range directions(direction) {
			mean := e.edgesBetween(near.label, edgeType, way, storage.AnyLabel) / near.labelCount
			if mean == 0 {
				continue
			}
			shape := e.shape(near, edgeType, way, mean)
			d.mean += mean
			d.toFar += e.edgesBetween(near.label, edgeType, way, far.label) / near.labelCount * far.count / far.labelCount
			variance += (shape.Skew - 1) * mean * mean
			isolated *= 1 - min(shape.Connected, mean)
		}
	}
	// A pattern with no matches now may have some by the time that its plan runs again.
	least := 0.5 / near.labelCount
	d.mean, d.toFar = max(d.mean, least), max(d.toFar, least*min(1, far.count/near.count))
	d.connected, d.skew = max(1-isolated, least), 1+max(0, variance)/(d.mean*d.mean)
	return d
}

// shape returns how evenly a population has the edges of a type, of which each has so many on average.
func (e *estimator) shape(near population, edgeType storage.TypeID, way storage.Direction, mean float64) storage.DegreeStatistics {
	if e.statistics != nil {
		if known, ok := e.statistics.DegreeStatistics(near.label, edgeType, way); ok && known.Connected > 0 {
			return known
		}
	}
	return storage.DegreeStatistics{Connected: occupied(1, mean), Skew: 1 + 1/mean}
}

// someMatch returns the chance that a node has at least one match, if it has so many on average.
func (d degrees) someMatch(matches float64) float64 {
	if matches >= d.mean {
		return min(matches, d.connected)
	}
	// Among the nodes that have edges, the degree is taken to follow a gamma distribution.
	hits, spread := -math.Log1p(-matches/d.mean)*d.mean/d.connected, max(d.skew*d.connected-1, leastRows)
	return min(matches, -d.connected*math.Expm1(-math.Log1p(hits*spread)/spread))
}
