package entropy

// The stack frame holds the positions of a block's levels, and what registers have no room for.
const (
	slotLarge     = 64 + 8*iota // the context for the later bins of a level
	slotLastLarge               // and the last that it reaches
	slotBase                    // the first context for levels
	slotOffset                  // added to every place
	slotCoded
	frameSize
)

func slot(frame Addr, offset int) Addr { return Addr{frame.Base, nil, frame.Offset + offset} }

func (w *writer) coefficients() Reg {
	w.levels(w.Frame(frameSize), false)
	return nil
}

// codedBlockFlag changes the register.
func (w *writer) codedBlockFlag(increment Reg) (outcome Reg) {
	w.Do(Add, increment, w.with(w.Arg("category"), ShiftLeft, 2))
	return w.anyContext(w.with(increment, Add, w.cabac.Const("codedBlock")))
}

func (w *writer) block() Reg {
	frame, outcome := w.Frame(frameSize), w.codedBlockFlag(w.Arg("increment"))
	w.ifBin(outcome, func() {
		w.levels(frame, false)
		w.Do(Set, outcome, 1<<BinBit)
	})
	return w.bit(outcome, 0)
}

// fourBlocks has the four flags in line, and one copy of the code for levels,
// which goes on with the next flag.
func (w *writer) fourBlocks() Reg {
	frame, coded := w.Frame(frameSize), w.New(0)
	var flags [5]string
	for i := range flags {
		flags[i] = w.NewLabel("flag")
	}
	levels, offset := w.NewLabel("levels"), w.New(0)
	w.Jump(flags[0])

	w.Label(levels)
	w.Store(8, coded, slot(frame, slotCoded))
	w.Store(8, offset, slot(frame, slotOffset))
	w.levels(frame, true)
	w.Do(Set, coded, w.Load(8, slot(frame, slotCoded)))
	for block := 3; block > 0; block-- {
		w.JumpIf(coded, AtLeast, 1<<block, flags[block+1])
	}
	w.Jump(flags[1])

	for block, label := range flags[:4] {
		w.Label(label)
		beside, over := w.Arg("beside"), w.Arg("over")
		if block&1 != 0 {
			w.Do(Or, beside, w.bits(coded, -1, 10))
		}
		if block&2 != 0 {
			w.Do(Or, over, w.bits(coded, -2, 12))
		}
		w.JumpIf(w.codedBlockFlag(w.with(w.bits(beside, block, 1), Or, w.bits(over, block-1, 2))), BitClear, BinBit, flags[block+1])
		w.Do(Or, coded, 1<<block)
		w.Do(Set, offset, 4*block)
		w.Jump(levels)
	}
	w.Label(flags[4])
	return coded
}

// levels follows readLevels.
func (w *writer) levels(frame Addr, hasOffset bool) {
	field := func(base Reg, name string, index Reg) Addr {
		return Addr{base, index, w.cabac.Offset("blockContexts", name)}
	}
	scan := func(name string) Reg { return w.Load(8, Addr{w.Arg("scan"), nil, w.dsp.Offset("Scan", name)}) }
	contexts := w.with(w.with(w.Arg("category"), And, 7), Mul, w.cabac.Size("blockContexts"))
	w.Do(Add, contexts, w.Global("categories"))

	count, at, last := w.New(0), w.with(scan("First"), And, 63), w.with(scan("Last"), And, 63)
	position := Addr{frame.Base, count, frame.Offset}
	found, significant, next := w.NewLabel("found"), w.NewLabel("significant"), w.NewLabel("next")
	w.Jump(next)
	w.Label(significant)
	w.JumpIf(w.context(0, w.Load(2, field(contexts, "last", at))), BitSet, BinBit, found)
	w.Store(1, at, position)
	w.Do(Add, count, 1)
	w.Do(Add, at, 1)
	w.Label(next)
	w.JumpIf(at, AtLeast, last, found)
	w.loop("map", func(again, _ string) {
		w.JumpIf(w.context(0, w.Load(2, field(contexts, "significant", at))), BitSet, BinBit, significant)
		w.JumpIf(w.with(at, Add, 1), Less, last, again)
	})
	w.Label(found)
	w.Store(1, at, position)

	// The context of a level's first bin climbs from base + 1 to base + 4 while all levels are 1, and is then base.
	base := w.Load(8, field(contexts, "level", nil))
	large := w.with(w.New(base), Add, 5)
	w.Store(8, large, slot(frame, slotLarge))
	w.Store(8, w.with(large, Add, w.Load(8, field(contexts, "mostLarge", nil))), slot(frame, slotLastLarge))
	first, lastFirst := w.with(w.New(base), Add, 1), w.with(w.New(base), Add, 4)
	w.Store(8, base, slot(frame, slotBase))
	w.loop("level", func(again, _ string) {
		level := w.New(1)
		w.ifBin(w.context(0, first), func() {
			w.magnitude(w.with(level, Set, 2), 15, 0, func() Reg { return w.context(0, w.Load(8, slot(frame, slotLarge))) })
			large := w.with(w.Load(8, slot(frame, slotLarge)), Add, 1)
			w.Store(8, w.with(large, Min, w.Load(8, slot(frame, slotLastLarge))), slot(frame, slotLarge))
			w.Do(Set, first, w.with(lastFirst, Set, w.Load(8, slot(frame, slotBase))))
		})
		w.Do(Min, w.with(first, Add, 1), lastFirst)
		w.applySign(level)
		at := w.Load(1, position)
		w.Do(Mul, level, w.Load(4, Addr{scan("Scale"), at, 0}))
		w.Do(ShiftRight, w.with(level, Add, w.dsp.Const("UnitScale")/2), 6)
		place := w.Load(1, Addr{scan("Place"), at, 0})
		if hasOffset {
			w.Do(Add, place, w.Load(8, slot(frame, slotOffset)))
		}
		coefficient := Addr{w.Arg("dst"), w.with(place, And, 63), 0}
		w.Store(2, w.with(level, Add, w.Load(2, coefficient)), coefficient)
		w.JumpIf(w.with(count, Sub, 1), AtLeast, 0, again)
	})
}
