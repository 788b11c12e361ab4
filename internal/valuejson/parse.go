package valuejson

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/temporal"
	"github.com/plaitdb/plait/value"
)

const maxDepth = 200

// Parse reads one JSON value. A number with a point or an exponent is a float
// and any other an integer. It undoes AppendExact, except that nodes, edges and
// paths come back as maps.
func Parse(text string) (value.Value, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	v, err := parseValue(decoder, 0, true)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return v, errors.New("the JSON ends too soon")
	}
	if err == nil && strings.TrimSpace(text[decoder.InputOffset():]) != "" {
		return v, errors.New("text follows the JSON value")
	}
	return v, err
}

// parseValue reads the next value; tagged says whether, as an object, it may stand for something else.
func parseValue(decoder *json.Decoder, depth int, tagged bool) (value.Value, error) {
	if depth > maxDepth {
		return value.Null(), fmt.Errorf("the JSON nests more than %d deep", maxDepth)
	}
	token, err := decoder.Token()
	switch token := token.(type) {
	case string:
		return value.String(token), nil
	case bool:
		return value.Bool(token), nil
	case json.Number:
		return parseNumber(string(token))
	case json.Delim:
		if token == '[' {
			return parseArray(decoder, depth)
		}
		return parseObject(decoder, depth, tagged)
	}
	return value.Null(), err
}

func parseNumber(text string) (value.Value, error) {
	if strings.ContainsAny(text, ".eE") {
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return value.Float(f), nil
		}
	} else if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.Int(n), nil
	}
	return value.Null(), fmt.Errorf("the number %.40s is out of range", text)
}

func parseArray(decoder *json.Decoder, depth int) (value.Value, error) {
	var items []value.Value
	for decoder.More() {
		item, err := parseValue(decoder, depth+1, true)
		if err != nil {
			return item, err
		}
		items = append(items, item)
	}
	_, err := decoder.Token()
	return value.List(items), err
}

func parseObject(decoder *json.Decoder, depth int, tagged bool) (value.Value, error) {
	var entries []value.Entry
	seen, tag := map[string]bool{}, ""
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return value.Null(), err
		}
		key, _ := token.(string)
		if seen[key] {
			return value.Null(), fmt.Errorf("the key %q is repeated", key)
		}
		seen[key] = true
		v, err := parseValue(decoder, depth+1, tag != "map")
		if err != nil {
			return v, err
		}
		if key == TypeKey && tagged {
			tag = v.Str()
		}
		entries = append(entries, value.Entry{Key: value.String(key), Value: v})
	}
	if _, err := decoder.Token(); err != nil || tag == "" || len(entries) != 2 || !seen["value"] {
		return value.Map(entries), err
	}
	return untag(tag, value.Map(entries))
}

func untag(tag string, object value.Value) (value.Value, error) {
	inner, _ := object.Get("value")
	switch tag {
	case "map":
		return inner, nil
	case "float":
		f, err := strconv.ParseFloat(inner.Text(), 64)
		return value.Float(f), err
	case "bytes":
		b, err := base64.StdEncoding.DecodeString(inner.Text())
		return value.Bytes(b), err
	}
	for kind, name := range temporalNames {
		if name == tag {
			return temporal.Parse(kind, inner.Text())
		}
	}
	return object, nil
}
