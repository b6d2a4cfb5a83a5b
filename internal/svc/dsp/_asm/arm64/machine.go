package main

import (
	"fmt"
	"math/bits"

	"groupcast/internal/svc/dsp/_asm/entropy"
)

// machine is the entropy.Machine of arm64.
type machine struct {
	engine
	labels map[string]int // the line of each label so far
}

func operandOf(v entropy.Value) any {
	if n, ok := v.(int); ok {
		return fmt.Sprint("$", n)
	}
	return v
}

// memoryAt returns the format of an address, and its operands.
func memoryAt(size int, at entropy.Addr) (string, []any) {
	if at.Index == nil {
		return "%d(%v)", []any{at.Offset, at.Base}
	}
	if at.Offset != 0 {
		// The base is known long before the index, so this adds no latency.
		at.Base = scalar("ADD $%d, %v", at.Offset, at.Base)
	}
	if size == 1 {
		return "(%v)(%v)", []any{at.Base, at.Index}
	}
	return "(%v)(%v<<%d)", []any{at.Base, at.Index, bits.TrailingZeros(uint(size))}
}

func (*machine) Arg(name string) entropy.Reg     { return arg(name) }
func (*machine) Global(name string) entropy.Reg  { return scalar("MOVD $·%s(SB)", name) }
func (*machine) Frame(size int) entropy.Addr     { return entropy.Addr{Base: local(size)} }
func (*machine) New(v entropy.Value) entropy.Reg { return scalar("MOVD %v", operandOf(v)) }

func (m *machine) Do(op entropy.Op, r entropy.Reg, v entropy.Value) {
	if _, ok := v.(int); ok && (op == entropy.Mul || op == entropy.Min) {
		v = m.New(v)
	}
	if op == entropy.Min {
		emit("CMP %v, %v", v, r)
		emit("CSEL GT, %[1]v, %[2]v, %[2]v", v, r)
		return
	}
	emit("%s %v, %v", map[entropy.Op]string{
		entropy.Set: "MOVD", entropy.Add: "ADD", entropy.Sub: "SUB", entropy.Mul: "MUL", entropy.And: "AND",
		entropy.Or: "ORR", entropy.Xor: "EOR", entropy.ShiftLeft: "LSL", entropy.ShiftRight: "ASR",
	}[op], operandOf(v), r)
}

func (*machine) Load(size int, at entropy.Addr) entropy.Reg {
	format, operands := memoryAt(size, at)
	return scalar(loads[size]+" "+format, operands...)
}

func (*machine) Store(size int, r entropy.Reg, at entropy.Addr) {
	format, operands := memoryAt(size, at)
	emit(stores[size]+" %v, "+format, append([]any{r}, operands...)...)
}

func (*machine) NewLabel(name string) string { return newLabel(name) }

func (m *machine) Routine(name string, body func(d entropy.Reg) entropy.Reg) {
	m.labels = map[string]int{}
	m.engine.Routine(name, body)
}

func (m *machine) Label(label string) {
	m.labels[label] = len(fn.lines)
	emit("%s:", label)
}

// branch tells the register allocator of a loop if it goes back.
func (m *machine) branch(label, format string, operands ...any) {
	if start, ok := m.labels[label]; ok {
		fn.loops = append(fn.loops, [2]int{start, len(fn.lines)})
	}
	emit(format+" "+label, operands...)
}

func (m *machine) Jump(label string) { m.branch(label, "B") }

func (m *machine) JumpIf(r entropy.Reg, c entropy.Cond, v entropy.Value, label string) {
	name := map[entropy.Cond]string{entropy.Less: "BLT", entropy.AtLeast: "BGE", entropy.BitSet: "TBNZ", entropy.BitClear: "TBZ"}[c]
	if c == entropy.BitSet || c == entropy.BitClear {
		m.branch(label, "%s $%d, %v,", name, v, r)
		return
	}
	emit("CMP %v, %v", operandOf(v), r)
	m.branch(label, name)
}
