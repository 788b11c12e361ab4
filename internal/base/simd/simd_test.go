package simd

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// results runs every function on inputs that a seed decides.
func results(seed uint64, n, width int) []any {
	random := rand.New(rand.NewPCG(seed, 0))
	first, low, span := random.Uint32(), int64(random.Uint64()), random.Uint64()>>random.IntN(64)
	words, small, wide, truths := make([]uint32, n+1), make([]int32, n), make([]int64, n), make([]bool, n)
	for i := range n {
		words[i] = random.Uint32() >> random.IntN(40)
		small[i] = random.Int32N(int32(n)+1) - int32(OneIf[int](random.IntN(200) == 0)*n)
		wide[i] = []int64{0, -1, low - 1, low, low + int64(span), low + int64(span) + 1, int64(random.Uint64())}[random.IntN(7)]
		truths[i] = random.IntN(3) == 0
	}
	packed := make([]byte, (n*width+7)/8+Overread)
	for i := range packed {
		packed[i] = byte(random.Uint32())
	}
	// Each output has a further item, which must stay 0.
	out32 := func(fill func(out []uint32)) []uint32 {
		out := make([]uint32, n+1)
		fill(out[:n])
		return out
	}
	selected := func(list func(rows []int32) int) []int32 {
		rows := make([]int32, n+1)
		return append(rows[:list(rows[:n])], rows[n])
	}
	numbered, unpacked, highest := out32(func(out []uint32) { Number(out, first) }), make([]int64, n+1), slices.Clone(small)
	numbered[random.IntN(n+1)]++
	Unpack(unpacked[:n], packed, width, low)
	RunningMax(highest, int32(n/3))
	ascending := selected(func(rows []int32) int { return SelectTrue(rows, truths) })
	ascending = ascending[:len(ascending)-1]
	var lists [][]uint32
	for rest := words; len(rest) > 0; {
		size := min(len(rest), random.IntN(9)+OneIf[int](random.IntN(20) == 0))
		lists, rest = append(lists, rest[:size]), rest[size:]
	}
	joined, owners := make([]uint32, random.IntN(2*n+1)), make([]int32, 2*n)
	taken, end := ConcatenateShort(lists, joined, owners, n%3, 5)
	few := make([]uint32, 2*n+groupSize)
	for i := range few {
		few[i] = random.Uint32N(12)
	}
	var pairs [2][][]uint32
	for i := range 2 * n {
		from := random.IntN(len(few))
		pairs[i%2] = append(pairs[i%2], few[from:min(len(few), from+random.IntN(40)>>random.IntN(4))])
	}
	common := make([]int64, n)
	CountCommon(common, pairs[0], pairs[1], ascending, width%2 == 0)
	least, most := Extremes(words[n/2:])
	return []any{
		least, most, common, taken, end, joined, owners,
		numbered, Consecutive(numbered), unpacked, highest,
		out32(func(out []uint32) { Unpack(out, packed, width, first) }),
		out32(func(out []uint32) { Differences(out, words) }),
		out32(func(out []uint32) { RunningSum(out[:copy(out, words)], first) }),
		out32(func(out []uint32) { Pick(out, words, highest) }),
		out32(func(out []uint32) { Pick(out, out[:copy(out, words)], ascending) }),
		out32(func(out []uint32) {
			defer func() { out[:n+1][n] = uint32(OneIf[int](recover() != nil)) }()
			Pick(slices.Clone(out), words, small)
			Pick(out, words, small)
		}),
		ascending,
		selected(func(rows []int32) int { return SelectNonZero(rows, words[:n]) }),
		selected(func(rows []int32) int { return SelectNonZero(rows, wide) }),
		selected(func(rows []int32) int { return SelectInRange(rows, wide, low, span) }),
	}
}

func FuzzAssemblyAgreesWithGo(f *testing.F) {
	if !enabled {
		f.Skip("the assembly is not in use")
	}
	for width := range uint8(Widest + 2) {
		f.Add(uint64(width), 5*width, width)
		f.Add(uint64(width), uint8(128), width)
	}
	f.Fuzz(func(t *testing.T, seed uint64, n, width uint8) {
		if width > Widest {
			width = 64
		}
		assembly := results(seed, int(n), int(width))
		enabled = false
		defer func() { enabled = true }()
		require.Equal(t, results(seed, int(n), int(width)), assembly)
	})
}

func TestMayContainMissesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	all := make([]byte, 1<<16)
	for i := range all {
		all[i] = "abcdefgh"[random.IntN(8)]
	}
	whole := string(all)
	texts, out := make([]string, 20_003), make([]bool, 20_003)
	for i := 1; i < len(texts); i++ {
		from := random.IntN(len(whole))
		texts[i] = whole[from:min(len(whole), from+random.IntN(70))]
	}
	MayContain(out, texts, 'a', 'b')
	needless := 0
	for i, text := range texts {
		require.True(t, out[i] || !strings.Contains(text, "ab"), text)
		needless += OneIf[int](out[i] && !strings.Contains(text, "ab"))
	}
	require.True(t, !enabled || needless < len(texts)/10)
}

func BenchmarkKernels(b *testing.B) {
	const n = 1024
	out, rows, wide, packed := make([]uint32, n), make([]int32, n), make([]int64, n), make([]byte, 8*n)
	available := enabled
	defer func() { enabled = available }()
	for name, kernel := range map[string]func(){
		"Unpack32":      func() { Unpack(out, packed, 17, 1) },
		"Unpack64":      func() { Unpack(wide, packed, 45, 1) },
		"RunningSum":    func() { RunningSum(out, 1) },
		"SelectInRange": func() { SelectInRange(rows, wide, 0, 5) },
	} {
		for way, on := range map[string]bool{"Go": false, "assembly": available} {
			b.Run(name+"/"+way, func(b *testing.B) {
				enabled = on
				for b.Loop() {
					kernel()
				}
			})
		}
	}
}
