package sqldriver

import (
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/internal/engine"
)

// parseDSN splits "path?option=value&...". A path with a "?" in it needs another after it.
func parseDSN(dsn string) (path string, config engine.Config, err error) {
	cut := strings.LastIndexByte(dsn, '?')
	if cut < 0 {
		return dsn, config, nil
	}
	given, err := url.ParseQuery(dsn[cut+1:])
	if err != nil {
		return "", config, status.New(status.InvalidArgument, "the data source's options are not well formed: %w", err)
	}
	options := map[string]func(string) error{
		"read_only":          setter(&config.Storage.ReadOnly, strconv.ParseBool),
		"must_exist_to_read": setter(&config.MustExistToRead, strconv.ParseBool),
		"no_sync":            setter(&config.Storage.NoSync, strconv.ParseBool),
		"cache_size":         setter(&config.Storage.CacheBytes, parseBytes[int64]),
		"max_memory":         setter(&config.MaxMemory, parseBytes[int64]),
		"spill_dir":          setter(&config.SpillDir, func(text string) (string, error) { return text, nil }),
		"import_dir":         setter(&config.Files.Dir, func(text string) (string, error) { return text, nil }),
		"graph":              setter(&config.Graph, func(text string) (string, error) { return text, nil }),
		"max_spill":          setter(&config.MaxSpill, parseOptionalBytes),
		"max_statement_size": setter(&config.Limits.Size, parseBytes[int]),
		"timeout":            setter(&config.Timeout, time.ParseDuration),
		"max_depth":          setter(&config.Limits.Depth, strconv.Atoi),
		"workers":            setter(&config.Workers, strconv.Atoi),
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		set, texts := options[name], given[name]
		if set == nil {
			hint := suggest.Hint(name, slices.Sorted(maps.Keys(options)))
			return "", config, status.New(status.InvalidArgument, "the data source has the unknown option %q%s", name, hint)
		}
		if err := set(texts[len(texts)-1]); err != nil {
			return "", config, status.New(status.InvalidArgument, "the data source's option %s: %w", name, err)
		}
	}
	return dsn[:cut], config, nil
}

func setter[T any](field *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*field, err = parse(text)
		return err
	}
}

func parseOptionalBytes(text string) (*int64, error) {
	size, err := parseBytes[int64](text)
	return &size, err
}

func parseBytes[T int | int64](text string) (T, error) {
	size, err := humanize.ParseBytes(text)
	return T(min(size, math.MaxInt)), err
}
