package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"encoding/binary"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"groupcast/internal/svc/dsp/_asm/decl"
	"groupcast/internal/svc/dsp/_asm/entropy"
)

// engine is the arithmetic decoder of package cabac, in registers.
type engine struct {
	d, span, gap, spare, transitions reg.GPVirtual
	// refills pairs the label of each refill, which lies out of line, with the one to go back to.
	refills [][2]LabelRef
}

func (e *engine) field(name string) Mem { return Mem{Base: e.d, Disp: pkg.Offset("Decoder", name)} }

func (e *engine) Routine(name string, body func(d entropy.Reg) entropy.Reg) {
	begin(name)
	*e = engine{d: arg("d"), span: GP64(), gap: GP64(), spare: GP64(), transitions: GP64()}
	state := []struct {
		Op
		name string
	}{{e.span, "span"}, {e.gap, "gap"}, {e.spare, "spare"}}
	for _, s := range state {
		MOVQ(e.field(s.name), s.Op)
	}
	LEAQ(global("transitions"), e.transitions)
	if result := body(e.d); result != nil {
		Store(lowBytes(result, int(decl.Sizes.Sizeof(pkg.Signature(name).Results().At(0).Type()))), ReturnIndex(0))
	}
	for _, s := range state {
		MOVQ(s.Op, e.field(s.name))
	}
	RET()
	for _, labels := range e.refills {
		Label(string(labels[0]))
		e.refill()
		JMP(labels[1])
	}
}

func (e *engine) consume(bits Op) {
	refill, back := newLabel("refill"), newLabel("refilled")
	SUBQ(bits, e.spare)
	JLT(refill)
	Label(string(back))
	e.refills = append(e.refills, [2]LabelRef{refill, back})
}

func (e *engine) refill() {
	over, word, have := GP64(), GP64(), newLabel("have")
	MOVQ(e.field("next"), over)
	ADDQ(U8(8), over)
	SUBQ(e.field("data").Offset(8), over)
	unless(JGT, func() {
		MOVQ(e.field("data"), word)
		ADDQ(e.field("next"), word)
		MOVQ(Mem{Base: word}, word)
		BSWAPQ(word)
		JMP(have)
	})
	SHLQ(U8(3), over)
	SHLXQ(over, e.field("tail"), word)
	CMPQ(over, U8(64))
	SBBQ(over, over)
	ANDQ(over, word)
	Label(string(have))
	NOTQ(word)
	LEAQ(Mem{Base: e.spare, Disp: pkg.Const("needed")}, over)
	SHRXQ(over, word, word)
	ORQ(word, e.gap)
	ADDQ(U8(pkg.Const("refillBytes")), e.field("next"))
	ADDQ(U8(8*pkg.Const("refillBytes")), e.spare)
}

func (e *engine) Bin(at entropy.Addr) entropy.Reg {
	state, outcome, lps, t := memoryAt(8, at), GP64(), GP64(), GP64()
	MOVQ(state, outcome)
	RORXQ(U8(58), e.span, lps)
	ANDL(U8(24), lps.As32())
	SHLXQ(lps, outcome, lps)
	ANDQ(table("rangeMask", binary.LittleEndian.AppendUint64(nil, 0xff<<pkg.Const("point"))), lps)
	SUBQ(lps, e.span)
	MOVQ(e.gap, t)
	SUBQ(lps, t)
	CMOVQCS(lps, e.span)
	CMOVQCC(t, e.gap)
	RORXL(U8(16), outcome.As32(), t.As32())
	CMOVLCS(t.As32(), outcome.As32())
	LZCNTQ(e.span, lps)
	SHLXQ(lps, e.span, e.span)
	SHLXQ(lps, e.gap, e.gap)
	MOVBLZX(outcome.As8(), t.As32())
	MOVQ(Mem{Base: e.transitions, Index: t, Scale: 8}, t)
	MOVQ(t, state)
	e.consume(lps)
	return outcome
}

func (e *engine) Bypass() entropy.Reg {
	half, rest := GP64(), GP64()
	RORXQ(U8(1), e.span, half)
	MOVQ(e.gap, rest)
	SUBQ(half, rest)
	CMOVQCC(rest, e.gap)
	SBBQ(half, half)
	ADDQ(e.gap, e.gap)
	e.consume(U8(1))
	return half
}

// fallBackToTwin starts a routine with the check of useAsm. It is a late pass because avo knows no tail calls.
func fallBackToTwin(f *ir.Function) error {
	f.Nodes = slices.Concat([]ir.Node{
		&ir.Instruction{Opcode: "CMPB", Operands: []Op{global("useAsm"), U8(0)}},
		&ir.Instruction{Opcode: "JEQ", Operands: []Op{LabelRef("twin")}},
	}, f.Nodes, []ir.Node{
		ir.Label("twin"),
		&ir.Instruction{Opcode: "RET", Operands: []Op{global(f.Name + "Go")}},
	})
	return nil
}
