package entropy

import "groupcast/internal/svc/dsp/_asm/decl"

// writer emits the routines. Each follows its twin in package cabac.
type writer struct {
	Machine
	cabac, dsp decl.Package
	d          Reg
}

// Write emits all routines.
func Write(m Machine, cabac, dsp decl.Package) {
	w := &writer{Machine: m, cabac: cabac, dsp: dsp}
	routine := func(name string, body func() Reg) {
		m.Routine(name, func(d Reg) Reg {
			w.d = d
			return body()
		})
	}
	routine("bin", func() Reg { return w.bit(w.anyContext(w.Arg("context")), 0) })
	routine("mvd", w.mvd)
	routine("pattern", w.pattern)
	routine("coefficients", w.coefficients)
	routine("block", w.block)
	routine("fourBlocks", w.fourBlocks)
}

// with is Do as an expression.
func (w *writer) with(r Reg, op Op, v Value) Reg {
	w.Do(op, r, v)
	return r
}

// bits returns r >> shift & mask in a new register. A negative shift is to the left.
func (w *writer) bits(r Reg, shift, mask int) Reg {
	r = w.New(r)
	if shift > 0 {
		w.Do(ShiftRight, r, shift)
	} else if shift < 0 {
		w.Do(ShiftLeft, r, -shift)
	}
	return w.with(r, And, mask)
}

// context decodes a bin in context first + index, which must be in range.
func (w *writer) context(first int, index Reg) (outcome Reg) {
	return w.Bin(Addr{w.d, index, w.cabac.Offset("Decoder", "states") + 8*first})
}

// anyContext decodes a bin in a context that came from the caller. It changes the register.
func (w *writer) anyContext(index Reg) (outcome Reg) { return w.context(0, w.with(index, And, 511)) }

// bit moves the bin of an outcome to a bit, and clears the others.
func (w *writer) bit(outcome Reg, position int) Reg {
	return w.with(w.with(outcome, ShiftRight, BinBit-position), And, 1<<position)
}

// ifBin emits code that runs if a bin is 1.
func (w *writer) ifBin(outcome Reg, body func()) {
	skip := w.NewLabel("zero")
	w.JumpIf(outcome, BitClear, BinBit, skip)
	body()
	w.Label(skip)
}

// loop emits a loop that its body leaves by jumping to done, or by running to its end.
func (w *writer) loop(name string, body func(again, done string)) {
	again, done := w.NewLabel(name), w.NewLabel(name+"Done")
	w.Label(again)
	body(again, done)
	w.Label(done)
}

// magnitude counts on while bins are 1, and from the limit on adds an Exp-Golomb code of order k.
func (w *writer) magnitude(value Reg, limit, k int, bin func() Reg) {
	w.loop("unary", func(again, done string) {
		w.JumpIf(bin(), BitClear, BinBit, done)
		w.JumpIf(w.with(value, Add, 1), Less, limit, again)

		weight := w.New(1 << k)
		w.loop("prefix", func(again, done string) {
			w.JumpIf(w.Bypass(), BitClear, 0, done)
			w.Do(Add, value, weight)
			w.JumpIf(w.with(weight, ShiftLeft, 1), Less, 1<<w.cabac.Const("longestSuffix"), again)
		})
		suffix := w.NewLabel("suffix")
		w.Label(suffix)
		w.JumpIf(w.with(weight, ShiftRight, 1), Less, 1, done)
		w.Do(Add, value, w.with(w.Bypass(), And, weight))
		w.Jump(suffix)
	})
}

func (w *writer) applySign(value Reg) {
	sign := w.Bypass()
	w.Do(Sub, w.with(value, Xor, sign), sign)
}

func (w *writer) mvd() Reg {
	context, value := w.Arg("context"), w.New(0)
	above := func(limit int) Reg { return w.bits(w.with(w.New(limit), Sub, w.Arg("neighbours")), 15, 1) }
	w.ifBin(w.anyContext(w.with(w.with(above(2), Add, above(32)), Add, context)), func() {
		w.magnitude(w.with(value, Set, 1), 9, 3, func() Reg {
			return w.anyContext(w.with(w.with(w.with(w.New(value), Add, 2), Min, 6), Add, context))
		})
		w.applySign(value)
	})
	return value
}

func (w *writer) pattern() Reg {
	left, top, cbp := w.Arg("left"), w.Arg("top"), w.New(0)
	// Each takes a register whose bit 0 or 1 says that the neighbouring block is coded.
	luma := func(block int, beside, over Reg) {
		increment := w.with(w.with(beside, Or, over), Xor, 3)
		w.Do(Or, cbp, w.bit(w.context(w.cabac.Const("cbpLuma"), increment), block))
	}
	luma(0, w.bits(left, 1, 1), w.bits(top, 1, 2))
	luma(1, w.New(cbp), w.bits(top, 2, 2))
	luma(2, w.bits(left, 3, 1), w.bits(cbp, -1, 2))
	luma(3, w.bits(cbp, 2, 1), w.bits(cbp, 0, 2))

	chroma := func(first, bias int) Reg {
		beside, over := w.with(w.New(left), Add, bias), w.with(w.New(top), Add, bias)
		return w.context(w.cabac.Const("cbpChroma")+first, w.with(w.bits(beside, 5, 1), Or, w.bits(over, 4, 2)))
	}
	w.ifBin(chroma(0, 16), func() { w.Do(Add, cbp, w.with(w.bit(chroma(4, 0), 4), Add, 16)) })
	return cbp
}
