package main

import (
	"fmt"
	"log"
)

// register is a general or a vector register that has yet to be given a number.
type register struct {
	isVector    bool
	isFixed     bool // it has its number already, and no other register takes that
	number      int
	first, last int // the lines between which it is live
}

func (r *register) String() string { return fmt.Sprint("R", r.number) }

// shape is the arrangement of a vector: so many elements of so many bytes.
type shape struct{ count, size int }

var (
	b16 = shape{16, 1}
	h8  = shape{8, 2}
	s4  = shape{4, 4}
	d2  = shape{2, 8}
)

func (s shape) letter() string { return map[int]string{1: "B", 2: "H", 4: "S", 8: "D"}[s.size] }
func (s shape) bytes() int     { return s.count * s.size }

// vec is a vector register, seen in some shape.
type vec struct {
	reg *register
	shape
}

func newVec(s shape) vec { return vec{&register{isVector: true}, s} }

func (v vec) as(s shape) vec { return vec{v.reg, s} }
func (v vec) low() vec       { return v.as(shape{8 / v.size, v.size}) }

// halves returns the operands that make a widening instruction read each half of v.
func (v vec) halves() []vec {
	if v.bytes() == 8 {
		return []vec{v}
	}
	return []vec{v.low(), v}
}

func (v vec) String() string { return fmt.Sprintf("V%d.%s%d", v.reg.number, v.letter(), v.count) }

// element names one element of a vector.
type element struct {
	vec
	index int
}

func (e element) String() string {
	return fmt.Sprintf("V%d.%s[%d]", e.reg.number, e.letter(), e.index)
}

// float names a vector as the loads with an offset want it.
type float struct{ vec }

func (f float) String() string { return fmt.Sprint("F", f.reg.number) }

// bare names a vector without a shape.
type bare struct{ vec }

func (b bare) String() string { return fmt.Sprint("V", b.reg.number) }

func (r *register) allocated() *register { return r }
func (v vec) allocated() *register       { return v.reg }

func registersIn[T any](operands []T) (registers []*register) {
	for _, operand := range operands {
		if r, ok := any(operand).(interface{ allocated() *register }); ok {
			registers = append(registers, r.allocated())
		}
	}
	return registers
}

// liveRanges returns the function's registers in the order of their first use.
func liveRanges() (all []*register) {
	seen := map[*register]bool{}
	for i, l := range fn.lines {
		for _, r := range l.registers {
			if !seen[r] && !r.isFixed {
				seen[r], r.first, all = true, i, append(all, r)
			}
			r.last = i
		}
	}
	// What a loop takes from outside must last for its next round too.
	for _, loop := range fn.loops {
		for _, r := range all {
			if r.first < loop[0] && r.last >= loop[0] {
				r.last = max(r.last, loop[1])
			}
		}
	}
	return all
}

// allocate numbers the registers by a linear scan. Those above R17 are fixed, or Go's.
func allocate(name string) {
	busyUntil := map[bool][]int{false: make([]int, 18), true: make([]int, 32)}
	for _, r := range liveRanges() {
		bank := busyUntil[r.isVector]
		for bank[r.number] > r.first {
			if r.number++; r.number == len(bank) {
				log.Fatalf("%s needs too many registers", name)
			}
		}
		bank[r.number] = r.last
	}
}
