//go:build !linux

package textfile

import "io"

func forOnePass(source io.Reader) io.Reader { return source }
