//go:build !amd64 || purego

package distance

// These are never set here, so the kernels below are never called.
var hasAVX2, hasVNNI bool

func productsAVX2(_, _ []float32, _ *float32) (_, _, _ float64) { panic("no kernel") }
func squaredAVX2(_, _ []float32, _ *float32) float64            { panic("no kernel") }
func narrowAVX2([]float32, []float64)                           { panic("no kernel") }
func dotBytesAVX2(_, _ []uint32) int32                          { panic("no kernel") }
func dotBytesVNNI(_, _ []uint32) int32                          { panic("no kernel") }

// prefetch is only a hint, which Go has no way to give.
func prefetch(*byte, int) {}
