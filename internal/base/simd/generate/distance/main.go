// Distance writes the kernels of package distance.
//
// Every kernel handles whole groups of items, and leaves the rest and all checks of lengths to its caller.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("amd64,!purego")
	products()
	squaredDistance()
	narrow()
	dotBytesAVX2()
	dotBytesVNNI()
	prefetch()
	Generate()
}

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func items(param string) reg.Register { return Load(Param(param).Base(), GP64()) }

func leave() {
	VZEROUPPER()
	RET()
}

// cursor is a position among the items of a parameter.
type cursor struct{ at, end reg.Register }

func cursorOf(param string) cursor {
	c := cursor{GP64(), Load(Param(param).Len(), GP64())}
	XORQ(c.at, c.at)
	return c
}

// each repeats body for as long as a whole group is left.
func (c cursor) each(group int, body func()) {
	loop, done := fmt.Sprint("loop", group), fmt.Sprint("done", group)
	last := GP64()
	LEAQ(Mem{Base: c.end, Disp: -group}, last)
	Label(loop)
	CMPQ(c.at, last)
	JG(LabelRef(done))
	body()
	ADDQ(U32(group), c.at)
	JMP(LabelRef(loop))
	Label(done)
}

func (c cursor) item(base reg.Register, size, offset int) Mem {
	return Mem{Base: base, Index: c.at, Scale: uint8(size), Disp: size * offset}
}

// lanes is sixteen sums of 64-bit floats.
type lanes [4]reg.VecVirtual

func newLanes() (l lanes) {
	for i := range l {
		l[i] = YMM()
		VXORPD(l[i], l[i], l[i])
	}
	return l
}

// total adds the lanes in the order that the function of that name in package distance does.
func (l lanes) total(result string) {
	VADDPD(l[1], l[0], l[0])
	VADDPD(l[3], l[2], l[2])
	VADDPD(l[2], l[0], l[0])
	sum := XMM()
	VEXTRACTF128(U8(1), l[0], sum)
	VADDPD(l[0].AsX(), sum, sum)
	VHADDPD(sum, sum, sum)
	// Store would use an SSE instruction, which is slow among these.
	place, err := Return(result).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSD(sum, place.Addr)
}

// eachPair passes four items of a and of b, as 64-bit floats, with the number of their lanes.
func eachPair(body func(i int, x, y reg.VecVirtual)) {
	a, b, c := items("a"), items("b"), cursorOf("a")
	next := Load(Param("next"), GP64())
	c.each(16, func() {
		PREFETCHT0(c.item(next, 4, 0))
		for i := range 4 {
			x, y := YMM(), YMM()
			VCVTPS2PD(c.item(a, 4, 4*i), x)
			VCVTPS2PD(c.item(b, 4, 4*i), y)
			body(i, x, y)
		}
	})
}

func products() {
	function("productsAVX2", "func(a, b []float32, next *float32) (ab, aa, bb float64)")
	ab, aa, bb := newLanes(), newLanes(), newLanes()
	eachPair(func(i int, x, y reg.VecVirtual) {
		VFMADD231PD(x, y, ab[i])
		VFMADD231PD(x, x, aa[i])
		VFMADD231PD(y, y, bb[i])
	})
	ab.total("ab")
	aa.total("aa")
	bb.total("bb")
	leave()
}

func squaredDistance() {
	function("squaredAVX2", "func(a, b []float32, next *float32) (sum float64)")
	sum := newLanes()
	eachPair(func(i int, x, y reg.VecVirtual) {
		VSUBPD(y, x, x)
		VMULPD(x, x, x)
		VADDPD(x, sum[i], sum[i])
	})
	sum.total("sum")
	leave()
}

func narrow() {
	function("narrowAVX2", "func(out []float32, list []float64)")
	out, list, c := items("out"), items("list"), cursorOf("list")
	c.each(16, func() {
		for i := range 4 {
			x := XMM()
			VCVTPD2PSY(c.item(list, 8, 4*i), x)
			VMOVUPS(x, c.item(out, 4, 4*i))
		}
	})
	leave()
}

func zeroed(v reg.VecVirtual) reg.VecVirtual {
	VPXOR(v.AsY(), v.AsY(), v.AsY())
	return v
}

// returnSum returns the sum of eight integers.
func returnSum(v reg.VecVirtual) {
	sum, other := XMM(), XMM()
	VEXTRACTI128(U8(1), v, sum)
	VPADDD(v.AsX(), sum, sum)
	for _, order := range []uint8{0b01001110, 0b10110001} {
		VPSHUFD(U8(order), sum, other)
		VPADDD(other, sum, sum)
	}
	result := GP32()
	VMOVD(sum, result)
	Store(result, Return("sum"))
	leave()
}

func dotBytesAVX2() {
	function("dotBytesAVX2", "func(a, b []uint32) (sum int32)")
	a, b, c := items("a"), items("b"), cursorOf("a")
	sums := [...]reg.VecVirtual{zeroed(YMM()), zeroed(YMM())}
	c.each(8, func() {
		for i, sum := range sums {
			x, y := YMM(), YMM()
			VPMOVZXBW(c.item(a, 4, 4*i), x)
			VPMOVZXBW(c.item(b, 4, 4*i), y)
			VPMADDWD(x, y, x)
			VPADDD(x, sum, sum)
		}
	})
	VPADDD(sums[1], sums[0], sums[0])
	returnSum(sums[0])
}

// dotBytesVNNI takes 128 from each byte of b, because the instruction needs one side to be signed.
func dotBytesVNNI() {
	function("dotBytesVNNI", "func(a, b []uint32) (sum int32)")
	a, b, c := items("a"), items("b"), cursorOf("a")
	signs, word := ZMM(), GP32()
	MOVL(U32(0x80808080), word)
	VPBROADCASTD(word, signs)
	sums := [...]reg.VecVirtual{zeroed(ZMM()), zeroed(ZMM())}
	c.each(32, func() {
		for i, sum := range sums {
			x, y := ZMM(), ZMM()
			VMOVDQU32(c.item(a, 4, 16*i), x)
			VPXORD(c.item(b, 4, 16*i), signs, y)
			VPDPBUSD(y, x, sum)
		}
	})
	sum := YMM()
	VPADDD(sums[1], sums[0], sums[0])
	VEXTRACTI64X4(U8(1), sums[0], sum)
	VPADDD(sums[0].AsY(), sum, sum)
	c.each(8, func() {
		x, y := YMM(), YMM()
		VMOVDQU(c.item(a, 4, 0), x)
		VPXORD(c.item(b, 4, 0), signs.AsY(), y)
		VPDPBUSD(y, x, sum)
	})
	returnSum(sum)
}

func prefetch() {
	function("prefetch", "func(start *byte, size int)")
	at, end := Load(Param("start"), GP64()), Load(Param("size"), GP64())
	ADDQ(at, end)
	ANDQ(I8(-64), at)
	Label("loop")
	PREFETCHT0(Mem{Base: at})
	ADDQ(U8(64), at)
	CMPQ(at, end)
	JB(LabelRef("loop"))
	RET()
}
