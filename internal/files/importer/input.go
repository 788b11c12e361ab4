package importer

import (
	"bufio"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/textfile"
	"github.com/plaitdb/plait/internal/files/zipfile"
	"github.com/plaitdb/plait/value"
)

// byteOrderMark goes before text that is read again, and is UTF-8 whatever the options say.
const byteOrderMark = "\ufeff"

// largestChunk is the most text that a worker takes at a time. Tests shrink it.
var largestChunk = 256 << 10

// chunkSize is smaller where memory is short, so that several workers still have a chunk.
func (r *run) chunkSize() int { return min(largestChunk, max(r.loader.BufferSize()/4, 4<<10)) }

// content is what the user has said that a file holds.
type content uint8

const (
	holdsEither content = iota
	holdsNodes
	holdsEdges
)

type input struct {
	File
	holds content
	// apoc says that the file is APOC's CSV of nodes and edges, of which only what it holds is to be read.
	apoc bool
	// generate, if not nil, submits the rows in place of a file's reader.
	generate func(*table) error
	// open, if not nil, opens a member of an archive. Allowance is how many more bytes that archive may unpack to.
	open      func() (io.ReadCloser, error)
	allowance *uint64
	// delimiter, if not zero, says that the file is known to be a table.
	delimiter byte
	// kuzu is the table of an export whose rows the file has.
	kuzu *kuzuTable
	// partition has the columns that the names of the file's folders give to each of its rows.
	partition []value.Entry
}

func inputs(files []File, holds content) []*input {
	return collect.Map(files, func(f File) *input { return &input{File: f, holds: holds} })
}

func (in *input) name() string { return cmp.Or(in.Path, "input") }

func (in *input) extension() string {
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(in.Path), ".gz"), ".bz2"))
}

func (in *input) errorAt(line int, message string) *status.Error {
	return status.New(status.BadImport, "%s:%d: %s", in.name(), line, message)
}

// explain puts the file's name on an error from reading it.
func (in *input) explain(err error) error {
	if placed, ok := errors.AsType[*textfile.Error](err); ok {
		return in.errorAt(placed.Line, placed.Message)
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return in.errorAt(syntax.Line, "the XML is not well formed: "+syntax.Msg)
	}
	if _, ok := errors.AsType[*status.Error](err); ok || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return status.New(status.BadImport, "%s: %w", in.name(), err)
}

// read finds a file's format and hands it to the reader of that format.
func (r *run) read(ctx context.Context, t *table) error {
	if t.generate != nil {
		return t.generate(t)
	}
	source, member := t.Reader, ""
	switch {
	case t.open != nil:
		file, err := t.open()
		if err != nil {
			return err
		}
		t.closers, source = append(t.closers, func() { _ = file.Close() }), file
	case source == nil:
		file, inside, err := openPath(t.Path)
		if errors.Is(err, fs.ErrNotExist) && strings.Contains(t.Path, ",") {
			return fmt.Errorf("%w: give each file its own flag, and a header that is kept apart with --columns", fs.ErrNotExist)
		}
		if err != nil {
			return err
		}
		t.closers = append(t.closers, func() { _ = file.Close() })
		source, member = file, inside
		if info, err := file.Stat(); err == nil && info.IsDir() {
			return r.readKuzuExport(t)
		}
	}
	unpacked, err := textfile.Decompress(source)
	if err != nil {
		return err
	}
	magic, err := textfile.Peek(unpacked, len(parquetMagic))
	if err != nil {
		return err
	}
	if string(magic) == zipfile.Magic {
		return r.readArchive(ctx, t, source, unpacked, member)
	}
	if member != "" {
		return fs.ErrNotExist
	}
	if r.Format == formatParquet || r.Format == "" && (string(magic) == parquetMagic || t.extension() == ".parquet") {
		return r.readParquet(ctx, t, source, unpacked)
	}
	return r.readText(ctx, t, unpacked)
}

func (r *run) readText(ctx context.Context, t *table, source *bufio.Reader) error {
	in := t.input
	text, err := textfile.Decode(source, r.Encoding, func(message string) { r.notice(in, "%s", message) })
	if err != nil {
		return err
	}
	chunks := delimited.NewChunks(text, r.chunkSize())
	start, err := chunks.Start(sniffBytes)
	if err != nil {
		return err
	}
	start = strings.TrimSpace(start)
	if in.delimiter != 0 {
		return r.readDelimited(ctx, t, chunks)
	}
	if strings.HasPrefix(start, "```") {
		return in.errorAt(1, "the file starts with a Markdown code fence: remove the ``` lines")
	}
	format := r.Format
	if format == "" {
		if format, err = detect(in, start); err != nil {
			return err
		}
	}
	t.wholeGraph = format == formatGraphML || format == formatGEXF || format == formatGML
	switch t.detected = format; format {
	case formatGraphML:
		return r.readGraphML(ctx, t, chunks.Rest())
	case formatGEXF:
		return r.readGEXF(ctx, t, chunks.Rest())
	case formatGML:
		return r.readGML(ctx, t, chunks.Rest())
	case formatJSON, formatJSONL:
		return r.readJSON(ctx, t, chunks, start)
	case formatMatrixMarket:
		return r.readMatrixMarket(ctx, t, chunks)
	case formatNTriples:
		return r.readNTriples(ctx, t, chunks)
	case formatSIF:
		return r.readSIF(ctx, t, chunks, strings.Contains(start, "\t"))
	case formatAdjacency:
		return r.readAdjacency(ctx, t, chunks, start)
	case formatLGL:
		return r.readLGL(ctx, t, chunks)
	case formatNetworkX:
		return r.readNetworkX(ctx, t, chunks)
	default:
		return r.readDelimited(ctx, t, chunks)
	}
}

// eachLine calls read, in order, for each line that is not blank. It passes on what read has gathered as it goes.
func (r *run) eachLine(ctx context.Context, t *table, chunks *delimited.Chunks, gathered *batcher, read func(text string, line int) error) error {
	for {
		chunk, err := chunks.Next(delimited.WholeLines)
		if errors.Is(err, io.EOF) {
			return r.submitGathered(ctx, t, gathered, true)
		} else if err != nil {
			return err
		}
		lines, line := strings.Clone(chunk.Text), chunk.Line
		chunk.Release()
		for text := range strings.Lines(lines) {
			if text = strings.TrimSpace(text); text != "" {
				if err := cmp.Or(read(text, line), r.submitGathered(ctx, t, gathered, false)); err != nil {
					return err
				}
			}
			line++
		}
	}
}

// spoolCopy copies a stream to where it can be read again, until the table and its parts are loaded.
func (r *run) spoolCopy(t *table, source io.Reader) (*io.SectionReader, error) {
	copied := r.loader.NewSpool()
	t.closers = append(t.closers, copied.Close)
	size, err := io.Copy(copied, source)
	return io.NewSectionReader(copied, 0, size), err
}

// parseChunks gives each chunk of a text to a worker, which makes batches that share no memory with it.
func (r *run) parseChunks(ctx context.Context, t *table, chunks *delimited.Chunks, whole func(string) int, parse func(text string, line int) []*batch) error {
	for {
		chunk, err := chunks.Next(whole)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = r.submit(ctx, t, len(chunk.Text), func() []*batch {
				defer chunk.Release()
				return parse(chunk.Text, chunk.Line)
			})
		}
		if err != nil {
			return err
		}
	}
}

// submitGathered passes on what a reader that works alone has gathered, if that is enough or is the last.
func (r *run) submitGathered(ctx context.Context, t *table, b *batcher, last bool) error {
	// Boxed values take several times the memory of their text.
	if !last && b.size < 4*r.chunkSize() {
		return nil
	}
	size, batches := b.size, b.take()
	return r.submit(ctx, t, size, func() []*batch { return batches })
}
