package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

// readJSON reads JSON Lines, an array of records, or one document.
func (r *run) readJSON(ctx context.Context, t *table, chunks *delimited.Chunks, start string) error {
	first, rest, _ := strings.Cut(start, "\n")
	first, rest = strings.TrimSpace(first), strings.TrimSpace(rest)
	saysLines := r.Format == formatJSONL || t.extension() == ".jsonl" || t.extension() == ".ndjson"
	switch {
	case start == "":
		r.notice(t.input, "the file is empty")
		fallthrough
	case strings.HasSuffix(first, "}") && strings.HasPrefix(rest, "{") && start[0] != '[', saysLines && len(first) > 1 && start[0] != '[' && !startsGraph(first):
		t.detected = formatJSONL
		return r.readJSONLines(ctx, t, chunks)
	case start[0] == '[':
		return r.readJSONRecords(ctx, t, chunks.Rest())
	}
	text, err := r.spoolCopy(t, chunks.Rest())
	if err != nil {
		return err
	}
	if isGraph, err := r.readNodeLink(ctx, t, text); isGraph || err != nil {
		return err
	}
	return r.readJSONRecords(ctx, t, io.NewSectionReader(text, 0, text.Size()))
}

func startsGraph(line string) bool {
	return strings.Contains(line, `"nodes"`) && (strings.Contains(line, `"links"`) || strings.Contains(line, `"edges"`))
}

// readJSONRecords reads objects, or arrays of them, however they are spread over lines.
func (r *run) readJSONRecords(ctx context.Context, t *table, text io.Reader) error {
	t.detected = "JSON records"
	s, rr := jsonScanner{newTextScanner(text)}, r.newRecordReader(t.input)
	for count := 0; s.skipBlanks() != 0; count++ {
		inArray := s.peek() == '['
		read := func(string) error {
			line := s.line
			raw, err := s.raw()
			if err != nil {
				return err
			}
			records := []value.Value{{}}
			if records[0], err = cell.ParseJSON(raw); err != nil {
				rr.accept(line, nil, fmt.Errorf("the record cannot be read as JSON: %w", err))
				return r.submitGathered(ctx, t, &rr.batcher, false)
			}
			if !inArray && count == 0 && s.skipBlanks() == 0 {
				if records, err = rr.recordsOfDocument(records[0]); err != nil {
					return err
				}
			}
			for _, record := range records {
				e, err := rr.item(record)
				rr.accept(line, e, err)
			}
			return r.submitGathered(ctx, t, &rr.batcher, false)
		}
		var err error
		if inArray {
			err = s.each(read)
		} else {
			err = read("")
		}
		if err != nil {
			return err
		}
	}
	if !s.ended() {
		return s.fail("the file is not JSON")
	}
	return r.submitGathered(ctx, t, &rr.batcher, true)
}

// item reads a record, which Cytoscape wraps in data.
func (rr *recordReader) item(record value.Value) (*element, error) {
	if record.Kind() != value.KindMap {
		return nil, errors.New("the record is not a JSON object")
	}
	data, _ := record.Get("data")
	_, hasOwnID := record.Get("id")
	_, hasID := data.Get("id")
	if hasOwnID || !hasID && !isLink(data) {
		return rr.object(record)
	}
	g, fields := graphReader{recordReader: rr}, slices.Clone(data.Entries())
	if isLink(data) {
		from, to := take(&fields, "source"), take(&fields, "target")
		return g.edge(linkID(from), linkID(to), fields)
	}
	id := take(&fields, "id")
	return g.node(linkID(id), fields)
}

func isLink(record value.Value) bool {
	_, hasSource := record.Get("source")
	_, hasTarget := record.Get("target")
	return hasSource && hasTarget
}

// recordsOfDocument returns the records of a file that is one object: those of a table as pandas writes it, or else the object itself.
func (rr *recordReader) recordsOfDocument(document value.Value) ([]value.Value, error) {
	if rr.in.holds != holdsNodes && hasObjects(document, "children") {
		return nil, errors.New("the file cannot be imported: it is a tree of nested JSON, where node-link JSON would do")
	}
	if rows := transpose(document); rows != nil {
		return rows, nil
	}
	var names []string
	nested := false
	for _, f := range document.Entries() {
		names = append(names, f.Key.Str())
		nested = nested || f.Value.Kind() == value.KindMap || hasObjects(document, f.Key.Str())
	}
	h, _ := rr.run.columns.parseHeader(rr.in, names)
	if kind, _ := kindOf(document); kind == holdsEither && !h.keyed() && (nested || rr.in.holds == holdsEither) {
		return nil, errors.New("the JSON is not recognised: it is neither a list of records (orient='records' in pandas), nor an object with nodes and links")
	}
	return []value.Value{document}, nil
}

// transpose returns the rows of an object that maps each column to its values by row number, or nil if it is not one.
func transpose(table value.Value) []value.Value {
	var rows [][]value.Entry
	positions := map[string]int{}
	// NetworkX's dictionary of dictionaries has this shape too, with an object in every cell.
	plain := false
	for _, column := range table.Entries() {
		if column.Value.Kind() != value.KindMap {
			return nil
		}
		cells := slices.SortedFunc(slices.Values(column.Value.Entries()), func(a, b value.Entry) int {
			return cmp.Or(len(a.Key.Str())-len(b.Key.Str()), strings.Compare(a.Key.Str(), b.Key.Str()))
		})
		for _, c := range cells {
			if !isInteger(c.Key.Str()) {
				return nil
			}
			plain = plain || c.Value.Kind() != value.KindMap
			at, known := positions[c.Key.Str()]
			if !known {
				at, rows = len(rows), append(rows, nil)
				positions[c.Key.Str()] = at
			}
			rows[at] = append(rows[at], value.Entry{Key: column.Key, Value: c.Value})
		}
	}
	if !plain {
		return nil
	}
	return collect.Map(rows, value.Map)
}

// hasObjects reports whether one of the keys has a list of objects.
func hasObjects(record value.Value, keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool {
		v, _ := record.Get(key)
		return v.Kind() == value.KindList && len(v.List()) > 0 && v.List()[0].Kind() == value.KindMap
	})
}
