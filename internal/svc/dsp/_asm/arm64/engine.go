package main

import (
	"groupcast/internal/svc/dsp/_asm/decl"
	"groupcast/internal/svc/dsp/_asm/entropy"
)

// The arithmetic decoder of package cabac has fixed registers, since its
// refills lie out of line, where the allocator cannot tell what is live.
var (
	decoder, transitions = fixed(19), fixed(20)
	span, gap, spare     = fixed(21), fixed(22), fixed(23)
	over, word           = fixed(24), fixed(25)
)

func fixed(number int) *register { return &register{isFixed: true, number: number} }

type engine struct {
	// refills pairs the label of each refill with the one to go back to.
	refills [][2]string
}

func loadField(name string, r *register) {
	emit("MOVD %d(%v), %v", pkg.Offset("Decoder", name), decoder, r)
}

func storeField(name string, r *register) {
	emit("MOVD %v, %d(%v)", r, pkg.Offset("Decoder", name), decoder)
}

func (e *engine) Routine(name string, body func(d entropy.Reg) entropy.Reg) {
	function(name, func() {
		e.refills = nil
		emit("CBZ %v, twin", scalar("MOVBU ·useAsm(SB)"))
		emit("MOVD d+0(FP), %v", decoder)
		emit("MOVD $·transitions(SB), %v", transitions)
		state := func(move func(string, *register)) {
			move("span", span)
			move("gap", gap)
			move("spare", spare)
		}
		state(loadField)
		if result := body(decoder); result != nil {
			ret := fn.args["ret"]
			emit("%s %v, ret+%d(FP)", stores[int(decl.Sizes.Sizeof(ret.Type))], result, ret.offset)
		}
		state(storeField)
		emit("RET")
		for _, labels := range e.refills {
			emit("%s:", labels[0])
			refill()
			emit("B %s", labels[1])
		}
		emit("twin:")
		emit("RET ·%sGo(SB)", name)
	})
}

func (e *engine) consume(bits entropy.Value) {
	refill, back := newLabel("refill"), newLabel("refilled")
	emit("SUBS %v, %v", operandOf(bits), spare)
	emit("BLT %s", refill)
	emit("%s:", back)
	e.refills = append(e.refills, [2]string{refill, back})
}

func refill() {
	have := newLabel("have")
	loadField("next", over)
	emit("ADD $%d, %v, %v", pkg.Const("refillBytes"), over, word)
	storeField("next", word)
	emit("MOVD %d(%v), %v", pkg.Offset("Decoder", "data")+8, decoder, word)
	emit("SUB $8, %v", word)
	emit("CMP %v, %v", word, over)
	unless(func() {
		loadField("data", word)
		emit("MOVD (%[1]v)(%[2]v), %[1]v", word, over)
		emit("REV %[1]v, %[1]v", word)
		emit("B %s", have)
	}, "BGT")
	emit("SUB %v, %v", word, over)
	emit("LSL $3, %v", over)
	loadField("tail", word)
	emit("LSL %v, %v", over, word)
	emit("CMP $64, %v", over)
	emit("CSEL LT, %[1]v, ZR, %[1]v", word)
	emit("%s:", have)
	emit("MVN %[1]v, %[1]v", word)
	emit("ADD $%d, %v, %v", pkg.Const("needed"), spare, over)
	emit("LSR %v, %v", over, word)
	emit("ORR %v, %v", word, gap)
	emit("ADD $%d, %v", 8*pkg.Const("refillBytes"), spare)
}

func (e *engine) Bin(at entropy.Addr) entropy.Reg {
	format, state := memoryAt(8, at)
	outcome := scalar("MOVD "+format, state...)
	lps := scalar("LSL %v, %v", scalar("AND %v>>58, %v", span, scalar("MOVD $24")), outcome)
	emit("AND $%#x, %v", uint64(0xff)<<pkg.Const("point"), lps)
	emit("SUB %v, %v", lps, span)
	emit("CSEL LO, %[1]v, %[2]v, %[1]v", gap, scalar("SUBS %v, %v", lps, gap))
	emit("CSEL LO, %[1]v, %[2]v, %[2]v", lps, span)
	emit("CSEL LO, %[1]v, %[2]v, %[2]v", scalar("LSR $16, %v", outcome), outcome)
	shift := scalar("CLZ %v", span)
	emit("LSL %v, %v", shift, span)
	emit("LSL %v, %v", shift, gap)
	next := scalar("MOVD (%v)(%v<<3)", transitions, scalar("AND $255, %v", outcome))
	emit("MOVD %v, "+format, append([]any{next}, state...)...)
	e.consume(shift)
	return outcome
}

func (e *engine) Bypass() entropy.Reg {
	emit("CSEL LO, %[1]v, %[2]v, %[1]v", gap, scalar("SUBS %v>>1, %v", span, gap))
	mask := scalar("CSETM LO")
	emit("LSL $1, %v", gap)
	e.consume(1)
	return mask
}
