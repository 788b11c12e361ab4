//go:build !unix

package shell

// reportsCursor is true of every Windows console.
func reportsCursor() (reports bool, typed string) { return true, "" }
