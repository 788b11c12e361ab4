package loadcsv

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// Withheld is what a server keeps from its clients, though the program that opened the database may read it.
type Withheld struct{ Files, URLs bool }

type withheldKey struct{}

// Withhold returns a context whose statements read no more than w leaves them.
func Withhold(ctx context.Context, w Withheld) context.Context {
	return context.WithValue(ctx, withheldKey{}, w)
}

// open returns a file or a download, and what file() calls it.
func (a Access) open(ctx context.Context, location string) (io.ReadCloser, string, error) {
	withheld, _ := ctx.Value(withheldKey{}).(Withheld)
	scheme, rest := cutScheme(location)
	switch isFile := scheme == "" || scheme == "file"; {
	case isFile && withheld.Files:
		return nil, "", errors.New("this server's clients may read no files; --import-dir, or the setting AllowFiles, allows some")
	case !isFile && withheld.URLs:
		return nil, "", errors.New("this server's clients may read no URLs; --allow-urls, or the setting AllowURLs, allows them")
	}
	switch scheme {
	case "":
		return a.openFile(location)
	case "file":
		name, err := a.nameOfURL(rest)
		if err != nil {
			return nil, "", err
		}
		return a.openFile(name)
	case "http", "https":
		if a.OpenURL == nil {
			return nil, "", errors.New("URLs are not allowed; --allow-urls, or the option AllowURLs, allows them")
		}
		body, err := a.OpenURL(ctx, location)
		return body, withoutSecrets(location), err
	default:
		return nil, "", fmt.Errorf("%s URLs are not supported, only file, http and https", scheme)
	}
}

// cutScheme returns a URL's scheme in lower case, and what follows its colon. A plain name has none, even with a colon in it.
func cutScheme(location string) (scheme, rest string) {
	scheme, rest, found := strings.Cut(location, ":")
	scheme = strings.ToLower(scheme)
	if found && (scheme == "file" || len(scheme) > 1 && strings.HasPrefix(rest, "//")) {
		return scheme, rest
	}
	return "", location
}

// withoutSecrets drops the user, the password and the query of a URL, which may be a signature.
func withoutSecrets(location string) string {
	scheme, rest := cutScheme(location)
	if scheme == "" || scheme == "file" {
		return location
	}
	rest, _, _ = strings.Cut(strings.TrimPrefix(rest, "//"), "?")
	host, _, _ := strings.Cut(rest, "/")
	return scheme + "://" + rest[strings.LastIndexByte(host, '@')+1:]
}

// nameOfURL returns the name in a file URL. As in Neo4j its root is the folder, unless it spells out the folder's own path.
func (a Access) nameOfURL(path string) (string, error) {
	if strings.HasPrefix(path, "//") && !strings.HasPrefix(path, "///") {
		return "", errors.New("a file URL has three slashes, as in file:///people.csv")
	}
	if unescaped, err := url.PathUnescape(path); err == nil {
		path = unescaped
	}
	name := strings.TrimLeft(path, "/")
	if inside, err := filepath.Rel(a.Dir, "/"+name); err == nil && filepath.IsLocal(inside) {
		if _, err := os.Lstat(filepath.Join(a.Dir, name)); err != nil {
			return inside, nil
		}
	}
	return name, nil
}

func (a Access) openFile(name string) (io.ReadCloser, string, error) {
	if a.Dir == "" {
		return nil, "", errors.New("files are not allowed; --import-dir, or the option ImportDir, names a folder of those that are")
	}
	if inside, err := filepath.Rel(a.Dir, name); err == nil && filepath.IsAbs(name) {
		name = inside
	}
	file, err := openInside(a.Dir, name)
	if err != nil {
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			err = failed.Err
		}
		return nil, "", fmt.Errorf("%w; files are read from %s, which --import-dir or the option ImportDir sets", err, a.Dir)
	}
	return file, filepath.Join(a.Dir, name), nil
}

func openInside(dir, name string) (*os.File, error) {
	if name != "" && !filepath.IsLocal(name) {
		return nil, errors.New("it is outside the folder")
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	// Opening a pipe would wait for its writer, and could not be canceled.
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	return root.Open(name)
}
