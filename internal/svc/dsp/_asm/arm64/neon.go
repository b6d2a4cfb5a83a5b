package main

import (
	"fmt"
	"math/bits"
	"strings"
)

// opcode is an instruction's mnemonic, and its encoding with every operand zero
// (Arm Architecture Reference Manual, C7.2).
type opcode struct {
	name string
	word uint32
}

// Instructions as expressions, under Arm's names. Those that return nothing
// accumulate into their first operand.
var (
	add, sub      = same("add", 0x0e208400), same("sub", 0x2e208400)
	sqadd         = same("sqadd", 0x0e200c00)
	uqadd, uqsub  = same("uqadd", 0x2e200c00), same("uqsub", 0x2e202c00)
	uhadd, urhadd = same("uhadd", 0x2e200400), same("urhadd", 0x2e201400)
	smax, smin    = same("smax", 0x0e206400), same("smin", 0x0e206c00)
	umax, umin    = same("umax", 0x2e206400), same("umin", 0x2e206c00)
	uabd          = same("uabd", 0x2e207400)
	cmhi, cmtst   = same("cmhi", 0x2e203400), same("cmtst", 0x0e208c00)
	sshl, mul     = same("sshl", 0x0e204400), same("mul", 0x0e209c00)
	zip1, zip2    = same("zip1", 0x0e003800), same("zip2", 0x0e007800)
	uzp1, uzp2    = same("uzp1", 0x0e001800), same("uzp2", 0x0e005800)
	and, orr      = same("and", 0x0e201c00), same("orr", 0x0ea01c00) // of bytes only
	bit, mla      = opcode{"bit", 0x2ea01c00}.into, opcode{"mla", 0x0e209400}.into

	uaddl, usubl = long("uaddl", 0x2e200000), long("usubl", 0x2e202000)
	umull, smull = long("umull", 0x2e20c000), long("smull", 0x0e20c000)
	umlal, umlsl = opcode{"umlal", 0x2e208000}.widenInto, opcode{"umlsl", 0x2e20a000}.widenInto
	smlal        = opcode{"smlal", 0x0e208000}.widenInto

	neg, abs   = unary("neg", 0x2e20b800), unary("abs", 0x0e20b800)
	sshr, ushr = shiftRight("sshr", 0x0f000400), shiftRight("ushr", 0x2f000400)
	uxtl, sxtl = extend("uxtl", 0x2f00a400), extend("sxtl", 0x0f00a400)
	sqxtn      = opcode{"sqxtn", 0x0e214800}.narrow(0)
	sqxtun     = opcode{"sqxtun", 0x2e212800}.narrow(0)
	rshrn      = opcode{"rshrn", 0x0f008c00}.narrow
	sqrshrn    = opcode{"sqrshrn", 0x0f009c00}.narrow
	sqrshrun   = opcode{"sqrshrun", 0x2f008c00}.narrow
	sqshrun    = opcode{"sqshrun", 0x2f008400}.narrow
)

// encode writes an instruction on the registers d, n and perhaps m.
func (o opcode) encode(fields uint32, immediate string, operands ...vec) {
	fn.lines = append(fn.lines, line{registersIn(operands), func() string {
		word, names := o.word|fields, []string{}
		for i, v := range operands {
			word |= uint32(v.reg.number) << []int{0, 5, 16}[i]
			names = append(names, fmt.Sprintf("v%d.%d%s", v.reg.number, v.count, strings.ToLower(v.letter())))
		}
		return fmt.Sprintf("WORD $0x%08x // %s %s%s", word, o.name, strings.Join(names, ", "), immediate)
	}})
}

func (s shape) qField() uint32    { return uint32(s.bytes()/16) << 30 }
func (s shape) sizeField() uint32 { return s.qField() | uint32(bits.TrailingZeros(uint(s.size)))<<22 }

// shiftField encodes a shift to the left, or if negative to the right.
func (s shape) shiftField(n int) uint32 {
	if n < 0 {
		n += 8 * s.size
	}
	return s.qField() | uint32(8*s.size+n)<<16
}

func (s shape) widened() shape { return shape{8 / s.size, 2 * s.size} }

// onHalf names the form that works on the upper half of a full narrow operand.
func (o opcode) onHalf(narrow vec) opcode {
	if narrow.bytes() == 16 {
		o.name += "2"
	}
	return o
}

func (o opcode) into(d, n, m vec)      { o.encode(d.sizeField(), "", d, n.as(d.shape), m.as(d.shape)) }
func (o opcode) widenInto(d, n, m vec) { o.onHalf(n).encode(n.sizeField(), "", d, n, m.as(n.shape)) }

func same(name string, word uint32) func(n, m vec) vec {
	return func(n, m vec) vec {
		d := newVec(n.shape)
		opcode{name, word}.into(d, n, m)
		return d
	}
}

func long(name string, word uint32) func(n, m vec) vec {
	return func(n, m vec) vec {
		d := newVec(n.widened())
		opcode{name, word}.widenInto(d, n, m)
		return d
	}
}

func uaddw(n, m vec) vec {
	d := newVec(n.shape)
	opcode{"uaddw", 0x2e201000}.onHalf(m).encode(m.sizeField(), "", d, n, m)
	return d
}

func usqadd(d, n vec) { opcode{"usqadd", 0x2e203800}.encode(d.sizeField(), "", d, n) }

func unary(name string, word uint32) func(n vec) vec {
	return func(n vec) vec {
		d := newVec(n.shape)
		opcode{name, word}.encode(n.sizeField(), "", d, n)
		return d
	}
}

func shiftRight(name string, word uint32) func(n vec, by int) vec {
	return func(n vec, by int) vec {
		d := newVec(n.shape)
		opcode{name, word}.encode(n.shiftField(-by), fmt.Sprint(", #", by), d, n)
		return d
	}
}

func extend(name string, word uint32) func(n vec) vec {
	return func(n vec) vec {
		d := newVec(n.widened())
		opcode{name, word}.onHalf(n).encode(n.shiftField(0), "", d, n)
		return d
	}
}

// narrow returns an instruction that packs one or two vectors into one, after a shift to the right.
func (o opcode) narrow(by int) func(halves ...vec) vec {
	return func(halves ...vec) vec {
		d := newVec(shape{0, halves[0].size / 2})
		for _, n := range halves {
			d.count += n.count
			if by == 0 {
				o.onHalf(d).encode(d.sizeField(), "", d, n)
			} else {
				o.onHalf(d).encode(d.shiftField(-by), fmt.Sprint(", #", by), d, n)
			}
		}
		return d
	}
}
