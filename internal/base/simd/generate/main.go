// Generate writes the AVX2 kernels of package simd. It is a module of its own, so that programs do not depend on avo.
//
// Every kernel handles whole groups of eight items, and leaves the rest and all checks of lengths to its caller.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("amd64,!purego")
	lanes = GLOBL("lanes", RODATA|NOPTR)
	for i := range 8 {
		DATA(4*i, U32(i))
	}
	unpack32()
	unpack64()
	scan("runningSumAVX2", VPADDD)
	scan("runningMaxAVX2", VPMAXSD)
	number()
	consecutive()
	differences()
	extremes()
	selectTrue()
	selectNonZero()
	selectInRange()
	pick()
	mayContain()
	concatenate()
	countCommon()
	Generate()
}

// lanes holds 0 to 7.
var lanes Mem

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func items(param string) reg.Register { return Load(Param(param).Base(), GP64()) }

func broadcast32(r reg.Register) reg.VecVirtual {
	v := YMM()
	VMOVD(r, v.AsX())
	VPBROADCASTD(v.AsX(), v)
	return v
}

func broadcast64(r reg.Register) reg.VecVirtual {
	v := YMM()
	VMOVQ(r, v.AsX())
	VPBROADCASTQ(v.AsX(), v)
	return v
}

func constant32(n uint32) reg.VecVirtual {
	r := GP32()
	MOVL(U32(n), r)
	return broadcast32(r)
}

func load(from Mem) reg.VecVirtual {
	v := YMM()
	VMOVDQU(from, v)
	return v
}

// eachGroup repeats body for each group of a parameter's items, and returns the position that it reached. The body may jump to "done".
func eachGroup(param string, body func(at reg.Register)) reg.Register {
	at, end := GP64(), Load(Param(param).Len(), GP64())
	ANDQ(I8(-8), end)
	XORQ(at, at)
	Label("loop")
	CMPQ(at, end)
	JGE(LabelRef("done"))
	body(at)
	ADDQ(U8(8), at)
	JMP(LabelRef("loop"))
	Label("done")
	return at
}

func leave() {
	VZEROUPPER()
	RET()
}

// unpackVector reads 16 bytes for each half of a vector, and moves each item's bytes to its lane. See layout.
func unpackVector(packed, layout reg.Register, vector int) reg.VecVirtual {
	v, offset := YMM(), GP64()
	part := Mem{Base: layout, Disp: 80 * vector}
	MOVQ(part.Offset(64), offset)
	VMOVDQU(Mem{Base: packed, Index: offset, Scale: 1}, v.AsX())
	MOVQ(part.Offset(72), offset)
	VINSERTI128(U8(1), Mem{Base: packed, Index: offset, Scale: 1}, v, v)
	VPSHUFB(part, v, v)
	return v
}

func unpack32() {
	function("unpack32AVX2", "func(out []uint32, packed []byte, width int, layout *byte, mask, base uint32)")
	out, packed := items("out"), items("packed")
	width, layout := Load(Param("width"), GP64()), Load(Param("layout"), GP64())
	mask, base := broadcast32(Load(Param("mask"), GP32())), broadcast32(Load(Param("base"), GP32()))
	eachGroup("out", func(at reg.Register) {
		v := unpackVector(packed, layout, 0)
		VPSRLVD(Mem{Base: layout, Disp: 32}, v, v)
		VPAND(mask, v, v)
		VPADDD(base, v, v)
		VMOVDQU(v, Mem{Base: out, Index: at, Scale: 4})
		ADDQ(width, packed)
	})
	leave()
}

func unpack64() {
	function("unpack64AVX2", "func(out []uint64, packed []byte, width int, layout *byte, mask, base uint64)")
	out, packed := items("out"), items("packed")
	width, layout := Load(Param("width"), GP64()), Load(Param("layout"), GP64())
	mask, base := broadcast64(Load(Param("mask"), GP64())), broadcast64(Load(Param("base"), GP64()))
	eachGroup("out", func(at reg.Register) {
		for half := range 2 {
			v := unpackVector(packed, layout, half)
			VPSRLVQ(Mem{Base: layout, Disp: 80*half + 32}, v, v)
			VPAND(mask, v, v)
			VPADDQ(base, v, v)
			VMOVDQU(v, Mem{Base: out, Index: at, Scale: 8, Disp: 32 * half})
		}
		ADDQ(width, packed)
	})
	leave()
}

// scan combines each item with all those before it. Combining with 0 must change nothing.
func scan(name string, combine func(...Op)) {
	function(name, "func(list []uint32, before uint32)")
	list, before, last := items("list"), broadcast32(Load(Param("before"), GP32())), constant32(7)
	eachGroup("list", func(at reg.Register) {
		group := Mem{Base: list, Index: at, Scale: 4}
		v, moved := load(group), YMM()
		for _, bytes := range []U8{4, 8} {
			VPSLLDQ(bytes, v, moved)
			combine(moved, v, v)
		}
		VPSHUFD(U8(0xff), v, moved)
		VPERM2I128(U8(0x08), moved, moved, moved)
		combine(moved, v, v)
		VPERMD(v, last, moved)
		combine(before, v, v)
		combine(moved, before, before)
		VMOVDQU(v, group)
	})
	leave()
}

// counting returns first and the seven numbers after it.
func counting(first reg.Register) reg.VecVirtual {
	v := broadcast32(first)
	VPADDD(lanes, v, v)
	return v
}

func number() {
	function("numberAVX2", "func(out []uint32, first uint32)")
	out, v, step := items("out"), counting(Load(Param("first"), GP32())), constant32(8)
	eachGroup("out", func(at reg.Register) {
		VMOVDQU(v, Mem{Base: out, Index: at, Scale: 4})
		VPADDD(step, v, v)
	})
	leave()
}

// stopUnlessAll ends the loop unless every lane is set.
func stopUnlessAll(v reg.VecVirtual) {
	mask := GP32()
	VMOVMSKPS(v, mask)
	CMPL(mask, U32(0xff))
	JNE(LabelRef("done"))
}

func consecutive() {
	function("consecutiveAVX2", "func(list []uint32, first uint32) int")
	list, expected, step := items("list"), counting(Load(Param("first"), GP32())), constant32(8)
	Store(eachGroup("list", func(at reg.Register) {
		equal := YMM()
		VPCMPEQD(Mem{Base: list, Index: at, Scale: 4}, expected, equal)
		stopUnlessAll(equal)
		VPADDD(step, expected, expected)
	}), ReturnIndex(0))
	leave()
}

func differences() {
	function("differencesAVX2", "func(out, list []uint32)")
	out, list := items("out"), items("list")
	eachGroup("out", func(at reg.Register) {
		v := load(Mem{Base: list, Index: at, Scale: 4, Disp: 4})
		VPSUBD(Mem{Base: list, Index: at, Scale: 4}, v, v)
		VMOVDQU(v, Mem{Base: out, Index: at, Scale: 4})
	})
	leave()
}

// fold combines all the lanes of v, and returns the result.
func fold(v reg.VecVirtual, combine func(...Op)) reg.GPVirtual {
	moved, result := XMM(), GP64()
	VEXTRACTI128(U8(1), v, moved)
	combine(moved, v.AsX(), v.AsX())
	for _, turn := range []U8{0x4e, 0xb1} {
		VPSHUFD(turn, v.AsX(), moved)
		combine(moved, v.AsX(), v.AsX())
	}
	VMOVD(v.AsX(), result.As32())
	return result
}

func extremes() {
	function("extremesAVX2", "func(list []uint32) (least, most uint32)")
	list, least, most := items("list"), constant32(^uint32(0)), constant32(0)
	eachGroup("list", func(at reg.Register) {
		v := load(Mem{Base: list, Index: at, Scale: 4})
		VPMINUD(v, least, least)
		VPMAXUD(v, most, most)
	})
	Store(fold(least, VPMINUD).As32(), ReturnIndex(0))
	Store(fold(most, VPMAXUD).As32(), ReturnIndex(1))
	leave()
}

// selectRows lists the positions whose bits are clear in the mask that failing makes of each group.
func selectRows(failing func(at, mask reg.Register)) {
	rows, table, count := items("rows"), Load(Param("positions"), GP64()), GP64()
	first, step := constant32(0), constant32(8)
	XORQ(count, count)
	eachGroup("list", func(at reg.Register) {
		mask, v := GP64(), YMM()
		failing(at, mask.As32())
		XORQ(U32(0xff), mask)
		VPMOVZXBD(Mem{Base: table, Index: mask, Scale: 8}, v)
		VPADDD(first, v, v)
		VMOVDQU(v, Mem{Base: rows, Index: count, Scale: 4})
		POPCNTQ(mask, mask)
		ADDQ(mask, count)
		VPADDD(step, first, first)
	})
	Store(count, ReturnIndex(0))
	leave()
}

func selectTrue() {
	function("selectTrueAVX2", "func(rows []int32, list []bool, positions *byte) int")
	list, zero := items("list"), constant32(0)
	selectRows(func(at, mask reg.Register) {
		v := YMM()
		VPMOVZXBD(Mem{Base: list, Index: at, Scale: 1}, v)
		VPCMPEQD(zero, v, v)
		VMOVMSKPS(v, mask)
	})
}

func selectNonZero() {
	function("selectNonZeroAVX2", "func(rows []int32, list []uint32, positions *byte) int")
	list, zero := items("list"), constant32(0)
	selectRows(func(at, mask reg.Register) {
		v := YMM()
		VPCMPEQD(Mem{Base: list, Index: at, Scale: 4}, zero, v)
		VMOVMSKPS(v, mask)
	})
}

// selectInRange compares as signed numbers, so its caller has flipped the top bits of low and span.
func selectInRange() {
	function("selectInRangeAVX2", "func(rows []int32, list []int64, positions *byte, low, span uint64) int")
	list := items("list")
	low, span := broadcast64(Load(Param("low"), GP64())), broadcast64(Load(Param("span"), GP64()))
	selectRows(func(at, mask reg.Register) {
		upper := GP32()
		for half, bits := range []reg.Register{mask, upper} {
			v := load(Mem{Base: list, Index: at, Scale: 8, Disp: 32 * half})
			VPSUBQ(low, v, v)
			VPCMPGTQ(span, v, v)
			VMOVMSKPD(v, bits)
		}
		SHLL(U8(4), upper)
		ORL(upper, mask)
	})
}

// pick stops at the first group that has a row outside list, which has at least 32 items.
// A group whose rows lie within 32 of its first is shuffled out of four vectors, which is much faster than a gather.
func pick() {
	function("pickAVX2", "func(out, list []uint32, rows []int32) int")
	out, list, rows := items("out"), items("list"), items("rows")
	lastWindow := Load(Param("list").Len(), GP64())
	DECQ(lastWindow)
	last, outside := broadcast32(lastWindow.(reg.GPVirtual).As32()), constant32(^uint32(31))
	SUBQ(U8(31), lastWindow)
	Store(eachGroup("rows", func(at reg.Register) {
		start, index, v := GP64(), load(Mem{Base: rows, Index: at, Scale: 4}), YMM()
		MOVL(Mem{Base: rows, Index: at, Scale: 4}, start.As32())
		CMPQ(start, lastWindow)
		CMOVQHI(lastWindow, start)
		near := broadcast32(start.As32())
		VPSUBD(near, index, near)
		VPTEST(outside, near)
		JNE(LabelRef("scattered"))
		var parts [4]reg.VecVirtual
		for i := range parts {
			parts[i] = YMM()
			VPERMD(Mem{Base: list, Index: start, Scale: 4, Disp: 32 * i}, near, parts[i])
		}
		bit := YMM()
		VPSLLD(U8(28), near, bit)
		VBLENDVPS(bit, parts[1], parts[0], parts[0])
		VBLENDVPS(bit, parts[3], parts[2], parts[2])
		VPSLLD(U8(27), near, bit)
		VBLENDVPS(bit, parts[2], parts[0], v)
		JMP(LabelRef("store"))

		Label("scattered")
		inside := YMM()
		VPMINUD(last, index, inside)
		VPCMPEQD(index, inside, inside)
		stopUnlessAll(inside)
		VPXOR(index, inside, v) // ends the wait for v's last value
		VPGATHERDD(inside, Mem{Base: list, Index: index, Scale: 4}, v)
		Label("store")
		VMOVDQU(v, Mem{Base: out, Index: at, Scale: 4})
	}), ReturnIndex(0))
	leave()
}

// concatenate copies eight items for each list, whatever its length. It stops at the first that is longer, has no such capacity or does not fit.
func concatenate() {
	function("concatenateAVX2", "func(lists [][]uint32, items []uint32, owners []int32, at int, first int32) (taken, end int)")
	lists, count := items("lists"), Load(Param("lists").Len(), GP64())
	out, room, owners := items("items"), Load(Param("items").Len(), GP64()), items("owners")
	at, taken := Load(Param("at"), GP64()), GP64()
	owner, one := broadcast32(Load(Param("first"), GP32())), constant32(1)
	SUBQ(U8(8), room)
	XORQ(taken, taken)
	Label("loop")
	CMPQ(taken, count)
	JGE(LabelRef("done"))
	list, size, next := GP64(), GP64(), GP64()
	MOVQ(Mem{Base: lists, Disp: 8}, size)
	LEAQ(Mem{Base: at, Index: size, Scale: 1}, next)
	CMPQ(size, U8(8))
	JG(LabelRef("done"))
	CMPQ(Mem{Base: lists, Disp: 16}, U8(8))
	JL(LabelRef("done"))
	CMPQ(next, room)
	JG(LabelRef("done"))
	MOVQ(Mem{Base: lists}, list)
	VMOVDQU(load(Mem{Base: list}), Mem{Base: out, Index: at, Scale: 4})
	VMOVDQU(owner, Mem{Base: owners, Index: at, Scale: 4})
	VPADDD(one, owner, owner)
	MOVQ(next, at)
	ADDQ(U8(24), lists)
	INCQ(taken)
	JMP(LabelRef("loop"))
	Label("done")
	Store(taken, ReturnIndex(0))
	Store(at, ReturnIndex(1))
	leave()
}

// mayContain looks at the first 65 bytes of each text. It reads past a text's end, but never into another page of memory.
func mayContain() {
	const span, pageSize = 65, 4096
	function("mayContainAVX2", "func(out []bool, texts []string, first, second uint32)")
	out, texts, end := items("out"), items("texts"), Load(Param("texts").Len(), GP64())
	first, second := broadcast32(Load(Param("first"), GP32())), broadcast32(Load(Param("second"), GP32()))
	ANDQ(I8(-8), end)
	ADDQ(out, end)
	Label("loop")
	text, size, offset := GP64(), GP64(), GP64()
	MOVQ(Mem{Base: texts}, text)
	MOVQ(Mem{Base: texts, Disp: 8}, size)
	MOVB(U8(1), Mem{Base: out})
	DECQ(size)
	CMPQ(size, U8(span))
	JAE(LabelRef("next"))
	MOVQ(text, offset)
	ANDQ(U32(pageSize-1), offset)
	CMPQ(offset, U32(pageSize-span))
	JA(LabelRef("next"))
	pairsAt := func(at int) reg.GPVirtual {
		a, b, bits := YMM(), YMM(), GP64()
		VPCMPEQB(Mem{Base: text, Disp: at}, first, a)
		VPCMPEQB(Mem{Base: text, Disp: at + 1}, second, b)
		VPAND(a, b, a)
		VPMOVMSKB(a, bits.As32())
		return bits
	}
	pairs, later := pairsAt(0), pairsAt(32)
	SHLQ(U8(32), later)
	ORQ(later, pairs)
	TZCNTQ(pairs, pairs)
	CMPQ(pairs, size)
	SETCS(Mem{Base: out})
	Label("next")
	ADDQ(U8(16), texts)
	INCQ(out)
	CMPQ(out, end)
	JB(LabelRef("loop"))
	leave()
}

// countCommon compares each group of a row's list with each of its other list, by turning the latter through all its lanes.
func countCommon() {
	const mostPairs = 512
	function("countCommonAVX2", "func(counts []int64, lists, others [][]uint32, rows []int32, most uint32)")
	counts, lists, others, rows := items("counts"), items("lists"), items("others"), items("rows")
	end := Load(Param("rows").Len(), GP64())
	LEAQ(Mem{Base: rows, Index: end, Scale: 4}, end)
	most, numbers := broadcast32(Load(Param("most"), GP32())), load(lanes)
	Label("row")
	CMPQ(rows, end)
	JAE(LabelRef("done"))
	row, header, scratch := GP64(), GP64(), GP64()
	MOVL(Mem{Base: rows}, row.As32())
	ADDQ(U8(4), rows)
	MOVQ(I32(-1), Mem{Base: counts, Index: row, Scale: 8})
	LEAQ(Mem{Base: row, Index: row, Scale: 2}, header)
	field := func(slices reg.Register, at int) Mem { return Mem{Base: slices, Index: header, Scale: 8, Disp: 8 * at} }
	for _, slices := range []reg.Register{lists, others} {
		MOVQ(field(slices, 1), scratch)
		ADDQ(U8(8), scratch)
		CMPQ(scratch, field(slices, 2))
		JG(LabelRef("row"))
	}
	list, left := GP64(), GP64()
	MOVQ(field(lists, 1), left)
	MOVQ(field(others, 1), scratch)
	IMULQ(left, scratch)
	CMPQ(scratch, U32(mostPairs))
	JA(LabelRef("row"))
	MOVQ(field(lists, 0), list)
	total := YMM()
	VPXOR(total, total, total)

	Label("group")
	group, copies, other, otherLeft := load(Mem{Base: list}), YMM(), GP64(), GP64()
	VPXOR(copies, copies, copies)
	MOVQ(field(others, 0), other)
	MOVQ(field(others, 1), otherLeft)
	Label("otherGroup")
	// The lanes past the end get all ones, which no item has.
	v, past, equal := load(Mem{Base: other}), broadcast32(otherLeft.As32()), YMM()
	VPMINUD(numbers, past, equal)
	VPCMPEQD(equal, past, past)
	VPOR(past, v, v)
	for half := range 2 {
		if half == 1 {
			VPERM2I128(U8(1), v, v, v)
		}
		for _, turn := range []U8{0xe4, 0x39, 0x4e, 0x93} {
			VPSHUFD(turn, v, equal)
			VPCMPEQD(group, equal, equal)
			VPSUBD(equal, copies, copies)
		}
	}
	ADDQ(U8(32), other)
	SUBQ(U8(8), otherLeft)
	JG(LabelRef("otherGroup"))
	inside := broadcast32(left.As32())
	VPCMPGTD(numbers, inside, inside)
	VPMINUD(most, copies, copies)
	VPAND(inside, copies, copies)
	VPADDD(copies, total, total)
	ADDQ(U8(32), list)
	SUBQ(U8(8), left)
	JG(LabelRef("group"))

	MOVQ(fold(total, VPADDD), Mem{Base: counts, Index: row, Scale: 8})
	JMP(LabelRef("row"))
	Label("done")
	leave()
}
