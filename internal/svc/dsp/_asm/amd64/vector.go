package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"encoding/binary"
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Instructions as expressions: each returns a new register as wide as its first
// operand. The second may be in memory. B, W, D and Q are the element's size.
var (
	addB, addW, addD         = expr(VPADDB), expr(VPADDW), expr(VPADDD)
	subB, subW               = expr(VPSUBB), expr(VPSUBW)
	addSatB, addSatW         = expr(VPADDSB), expr(VPADDSW)
	subSatB                  = expr(VPSUBSB)
	addSatUB, subSatUB       = expr(VPADDUSB), expr(VPSUBUSB)
	minB, minUB, minW        = expr(VPMINSB), expr(VPMINUB), expr(VPMINSW)
	maxB, maxUB, maxW        = expr(VPMAXSB), expr(VPMAXUB), expr(VPMAXSW)
	equalB, greaterW         = expr(VPCMPEQB), expr(VPCMPGTW)
	equalW, equalQ           = expr(VPCMPEQW), expr(VPCMPEQQ)
	meanUB                   = expr(VPAVGB)
	mulW, mulRoundW          = expr(VPMULLW), expr(VPMULHRSW)
	dotB, dotW               = expr(VPMADDUBSW), expr(VPMADDWD)
	packUB, packB, packW     = expr(VPACKUSWB), expr(VPACKSSWB), expr(VPACKSSDW)
	shuffle                  = expr(VPSHUFB)
	shiftLeftW               = expr(VPSLLW)
	shiftUW, shiftW, shiftD  = expr(VPSRLW), expr(VPSRAW), expr(VPSRAD)
	and, or, xor, clearWhere = expr3(VPAND), expr3(VPOR), expr3(VPXOR), expr3(VPANDN)

	// By the size of an element in bytes.
	zipLow  = map[int]func(a, b Op) Op{1: expr(VPUNPCKLBW), 2: expr(VPUNPCKLWD), 4: expr(VPUNPCKLDQ), 8: expr(VPUNPCKLQDQ)}
	zipHigh = map[int]func(a, b Op) Op{1: expr(VPUNPCKHBW), 2: expr(VPUNPCKHWD), 4: expr(VPUNPCKHDQ), 8: expr(VPUNPCKHQDQ)}
)

func expr(instruction func(...Op)) func(a, b Op) Op {
	return expr3(func(b, a, out Op) { instruction(b, a, out) })
}

func expr3(instruction func(b, a, out Op)) func(a, b Op) Op {
	return func(a, b Op) Op {
		out := like(a)
		instruction(b, a, out)
		return out
	}
}

// to applies an instruction with one source, and returns its destination.
func to(out Op, instruction func(...Op), in Op) Op {
	instruction(in, out)
	return out
}

func like(v Op) Op {
	if IsXMM(v) {
		return XMM()
	}
	return YMM()
}

func low(v Op) Op { return v.(reg.Vec).AsX() }

// wide views a register as both lanes. An instruction that wrote only the low one cleared the high.
func wide(v Op) Op { return v.(reg.Vec).AsY() }

func high(v Op) Op {
	out := XMM()
	VEXTRACTI128(U8(1), v, out)
	return out
}

// lanes joins two lanes, each from a register or from memory.
func lanes(first, second Op) Op {
	if IsMem(first) {
		first = load(XMM(), first)
	}
	out := YMM()
	VINSERTI128(U8(1), second, wide(first), out)
	return out
}

func load(out, from Op) Op {
	VMOVDQU(from, out)
	return out
}

func zero(out Op) Op {
	VPXOR(out, out, out)
	return out
}

// choose takes each byte from yes where the mask is set, and elsewhere from no.
func choose(mask, yes, no Op) Op {
	out := like(no)
	VPBLENDVB(mask, yes, no, out)
	return out
}

// roundW is (v + half) >> shift in each word.
func roundW(v Op, shift int) Op { return mulRoundW(v, words(1<<(15-shift))) }

// zip interleaves the elements of two sequences of registers, lane by lane.
func zip(size int, a, b []Op) (out []Op) {
	for i := range a {
		out = append(out, zipLow[size](a[i], b[i]), zipHigh[size](a[i], b[i]))
	}
	return out
}

// transpose returns the first element of every register, then the second, and so on.
func transpose(size int, vs ...Op) []Op {
	if len(vs) == 1 {
		return vs
	}
	half := len(vs) / 2
	return zip(size*half, transpose(size, vs[:half]...), transpose(size, vs[half:]...))
}

var constants = map[string]Mem{}

// table returns a named constant, which it defines on first use.
func table(name string, data []byte) Mem {
	if _, ok := constants[name]; !ok {
		constants[name] = GLOBL(name, RODATA|NOPTR)
		for i := 0; i < len(data); i += 8 {
			DATA(i, U64(binary.LittleEndian.Uint64(data[i:])))
		}
	}
	return constants[name]
}

// vector returns a constant whose byte i is f(i).
func vector(name string, f func(i int) int) Mem {
	data := make([]byte, 32)
	for i := range data {
		data[i] = byte(f(i))
	}
	return table(name, data)
}

// pairs returns a constant whose bytes alternate between a and b.
func pairs(a, b int) Mem {
	return vector(fmt.Sprintf("every%02x%02x", byte(b), byte(a)), func(i int) int { return []int{a, b}[i&1] })
}

func bytes(v int) Mem { return pairs(v, v) }
func words(v int) Mem { return pairs(v, v>>8) }

func dwords(v int) Mem {
	return vector(fmt.Sprintf("every%08x", v), func(i int) int { return v >> (i & 3 * 8) })
}

// columns returns a constant whose words count from 0.
func columns() Mem { return vector("columns", func(i int) int { return i / 2 * (1 - i&1) }) }
