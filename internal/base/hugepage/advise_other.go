//go:build !linux

package hugepage

func advise([]byte) {}

const canTouch = false

func touch([]byte) {}
