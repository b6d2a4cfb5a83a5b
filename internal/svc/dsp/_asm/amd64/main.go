// Command amd64 writes the AVX2 kernels of package dsp.
//
// Most kernels treat a 256-bit register as two independent lanes, which hold
// two rows or two planes, because few AVX2 instructions cross between them.
package main

import (
	"log"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/reg"

	"groupcast/internal/svc/dsp/_asm/decl"
)

var dsp = decl.Read("..")

func main() {
	ConstraintExpr("!purego")
	predictLuma()
	predictChroma()
	weigh()
	transforms()
	deblock()
	resampleLuma()
	resampleChroma()
	resampleResidual()

	pass.Compile = pass.Concat(pass.InstructionPass(widenOutputs), pass.Compile, pass.InstructionPass(refuseAVX512))
	Generate()
}

// widenOutputs tells the register allocator that writing the low lane of a
// register also clears the high one.
func widenOutputs(i *ir.Instruction) error {
	for n, out := range i.Outputs {
		if v, ok := out.(reg.Vec); ok {
			i.Outputs[n] = v.AsY()
		}
	}
	return nil
}

// refuseAVX512 stops the allocator from spilling into registers that AVX2 lacks.
func refuseAVX512(i *ir.Instruction) error {
	for _, r := range i.Registers() {
		if r.Kind() == reg.KindVector && r.ID().Index() > 15 {
			log.Fatalf("%s needs more than 16 vector registers", i.Opcode)
		}
	}
	return nil
}
