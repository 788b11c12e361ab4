package importer

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

var errNotDataset = errors.New("it is a folder, and neither a Parquet data set nor, as it has no schema.cypher, one from EXPORT DATABASE: name the files in it")

// readDataset makes parts of the files of one Parquet table, as Spark, Dask, DuckDB and pyarrow write it.
func (r *run) readDataset(t *table) error {
	t.detected = "a folder of Parquet files"
	err := fs.WalkDir(os.DirFS(t.Path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch aside := name != "." && strings.ContainsAny(filepath.Base(name)[:1], "._") && !strings.Contains(filepath.Base(name), "="); {
		case err != nil:
			return err
		case entry.Name() == "_delta_log":
			return errors.New("it is a Delta table, whose files have deleted rows too: save it as Parquet")
		case aside && entry.IsDir():
			return fs.SkipDir
		case aside || entry.IsDir():
			return nil
		case filepath.Ext(name) != ".parquet":
			return errNotDataset
		}
		t.parts = append(t.parts, &input{
			File:  File{Path: filepath.Join(t.Path, name), Labels: t.Labels, Type: t.Type},
			holds: t.holds, partition: partitionOf(name),
		})
		return nil
	})
	if err == nil && t.parts == nil {
		return errNotDataset
	}
	typePartitions(t.parts)
	return err
}

// partitionOf returns the columns that folders such as year=2024 stand for, as text.
func partitionOf(name string) (columns []value.Entry) {
	folders := strings.Split(name, "/")
	for _, folder := range folders[:len(folders)-1] {
		key, text, found := strings.Cut(folder, "=")
		if !found {
			continue
		}
		if unescaped, err := url.PathUnescape(text); err == nil {
			text = unescaped
		}
		v := value.String(strings.ToValidUTF8(text, "\ufffd"))
		if text == "__HIVE_DEFAULT_PARTITION__" {
			v = value.Null()
		}
		columns = append(columns, entry(key, v))
	}
	return columns
}

// typePartitions makes integers of a column's values if all of them are.
func typePartitions(parts []*input) {
	isText := map[string]bool{}
	for _, part := range parts {
		for _, c := range part.partition {
			if _, ok := cell.CanonicalInt(c.Value.Str()); !ok && !c.Value.IsNull() {
				isText[c.Key.Str()] = true
			}
		}
	}
	for _, part := range parts {
		for i, c := range part.partition {
			if n, ok := cell.CanonicalInt(c.Value.Str()); ok && !isText[c.Key.Str()] {
				part.partition[i].Value = value.Int(n)
			}
		}
	}
}
