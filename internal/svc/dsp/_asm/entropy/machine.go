// Package entropy writes the routines of package cabac. They need only general
// registers, so they are written once, for a Machine that each processor provides.
package entropy

// Reg is a 64-bit register of a Machine.
type Reg any

// Value is a Reg or an int.
type Value any

// Addr is Base + Offset + Index × the size of what is loaded or stored. Index may be nil.
type Addr struct {
	Base, Index Reg
	Offset      int
}

// Op is an operation that changes a register. Shifts are by an int.
type Op int

// The operations.
const (
	Set Op = iota
	Add
	Sub
	Mul
	And
	Or
	Xor
	ShiftLeft
	ShiftRight // keeps the sign
	Min
)

// Cond compares signed values, or tests the bit with a number.
type Cond int

// The conditions.
const (
	Less Cond = iota
	AtLeast
	BitSet
	BitClear
)

// BinBit is the bit of an outcome that holds the bin.
const BinBit = 8

// Machine emits instructions.
type Machine interface {
	// Routine defines a function whose first argument, d, is the Decoder. The
	// body runs with the engine in registers, and returns the result or nil.
	Routine(name string, body func(d Reg) Reg)
	Arg(name string) Reg
	// Global returns the address of a variable of the package.
	Global(name string) Reg
	// Frame reserves stack for the routine.
	Frame(size int) Addr

	New(v Value) Reg
	Do(op Op, r Reg, v Value)
	Load(size int, at Addr) Reg // without the sign
	Store(size int, r Reg, at Addr)

	NewLabel(name string) string
	Label(label string)
	Jump(label string)
	JumpIf(r Reg, c Cond, v Value, label string)

	// Bin decodes a bin, given the address of its context's state, and returns the outcome.
	Bin(state Addr) Reg
	// Bypass decodes a bypass bin, and returns 0 or -1.
	Bypass() Reg
}
