//go:build !amd64 || purego

package simd

// enabled is never set here, so the kernels below are never called.
var enabled bool

func unpack32AVX2([]uint32, []byte, int, *byte, uint32, uint32)            { panic("no kernel") }
func unpack64AVX2([]uint64, []byte, int, *byte, uint64, uint64)            { panic("no kernel") }
func runningSumAVX2([]uint32, uint32)                                      { panic("no kernel") }
func runningMaxAVX2([]uint32, uint32)                                      { panic("no kernel") }
func numberAVX2([]uint32, uint32)                                          { panic("no kernel") }
func consecutiveAVX2([]uint32, uint32) int                                 { panic("no kernel") }
func differencesAVX2(_, _ []uint32)                                        { panic("no kernel") }
func selectTrueAVX2([]int32, []bool, *byte) int                            { panic("no kernel") }
func selectNonZeroAVX2([]int32, []uint32, *byte) int                       { panic("no kernel") }
func selectInRangeAVX2([]int32, []int64, *byte, uint64, uint64) int        { panic("no kernel") }
func pickAVX2(_, _ []uint32, _ []int32) int                                { panic("no kernel") }
func mayContainAVX2([]bool, []string, uint32, uint32)                      { panic("no kernel") }
func concatenateAVX2([][]uint32, []uint32, []int32, int, int32) (_, _ int) { panic("no kernel") }
func countCommonAVX2(_ []int64, _, _ [][]uint32, _ []int32, _ uint32)      { panic("no kernel") }
func extremesAVX2([]uint32) (_, _ uint32)                                  { panic("no kernel") }
