package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"groupcast/internal/svc/dsp/_asm/entropy"
)

// machine is the entropy.Machine of amd64, with BMI2 and LZCNT.
type machine struct{ engine }

func operandOf(v entropy.Value) Op {
	if n, ok := v.(int); ok {
		return I32(n)
	}
	return v.(Op)
}

func memoryAt(size int, at entropy.Addr) Mem {
	m := Mem{Base: at.Base.(reg.Register), Disp: at.Offset}
	if at.Index != nil {
		m = m.Idx(at.Index.(reg.Register), uint8(size))
	}
	return m
}

func (*machine) Arg(name string) entropy.Reg { return arg(name) }

func (*machine) Global(name string) entropy.Reg {
	r := GP64()
	LEAQ(global(name), r)
	return r
}

func global(name string) Mem { return NewDataAddr(Symbol{Name: "·" + name}, 0) }

func (*machine) Frame(size int) entropy.Addr {
	m := AllocLocal(size)
	return entropy.Addr{Base: m.Base, Offset: m.Disp}
}

func (m *machine) New(v entropy.Value) entropy.Reg {
	r := GP64()
	m.Do(entropy.Set, r, v)
	return r
}

func (m *machine) Do(op entropy.Op, to entropy.Reg, v entropy.Value) {
	r, operand := to.(Op), operandOf(v)
	switch op {
	case entropy.ShiftLeft:
		SHLQ(U8(v.(int)), r)
	case entropy.ShiftRight:
		SARQ(U8(v.(int)), r)
	case entropy.Mul:
		IMULQ(m.inRegister(v), r)
	case entropy.Min:
		operand = m.inRegister(v)
		CMPQ(r, operand)
		CMOVQGT(operand, r)
	default:
		map[entropy.Op]func(v, r Op){
			entropy.Set: MOVQ, entropy.Add: ADDQ, entropy.Sub: SUBQ, entropy.And: ANDQ, entropy.Or: ORQ, entropy.Xor: XORQ,
		}[op](operand, r)
	}
}

func (m *machine) inRegister(v entropy.Value) Op {
	if _, ok := v.(int); ok {
		v = m.New(v)
	}
	return v.(Op)
}

func (*machine) Load(size int, at entropy.Addr) entropy.Reg {
	r := GP64()
	map[int]func(from, r Op){1: MOVBQZX, 2: MOVWQZX, 4: MOVLQZX, 8: MOVQ}[size](memoryAt(size, at), r)
	return r
}

func (*machine) Store(size int, r entropy.Reg, at entropy.Addr) {
	map[int]func(r, to Op){1: MOVB, 2: MOVW, 8: MOVQ}[size](lowBytes(r, size), memoryAt(size, at))
}

func lowBytes(r entropy.Reg, size int) reg.Register {
	gp := r.(reg.GP)
	return map[int]reg.Register{1: gp.As8(), 2: gp.As16(), 4: gp.As32(), 8: gp.As64()}[size]
}

func (*machine) NewLabel(name string) string { return string(newLabel(name)) }
func (*machine) Label(label string)          { Label(label) }
func (*machine) Jump(label string)           { JMP(LabelRef(label)) }

func (*machine) JumpIf(r entropy.Reg, c entropy.Cond, v entropy.Value, label string) {
	if c == entropy.BitSet || c == entropy.BitClear {
		TESTL(U32(1<<v.(int)), lowBytes(r, 4))
	} else {
		CMPQ(r.(Op), operandOf(v))
	}
	map[entropy.Cond]func(Op){entropy.Less: JLT, entropy.AtLeast: JGE, entropy.BitSet: JNE, entropy.BitClear: JEQ}[c](LabelRef(label))
}
