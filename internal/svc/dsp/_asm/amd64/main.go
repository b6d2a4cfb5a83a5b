// Command amd64 writes the AVX2 kernels of package dsp, or the routines of package cabac.
//
// Most kernels treat a 256-bit register as two independent lanes, which hold
// two rows or two planes, because few AVX2 instructions cross between them.
package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/reg"

	"groupcast/internal/svc/dsp/_asm/decl"
	"groupcast/internal/svc/dsp/_asm/entropy"
)

// pkg is the package that is being written, which may be dsp.
var pkg, dsp decl.Package

func main() {
	dir := flag.String("dir", "..", "the `directory` of the package to write: dsp or cabac")
	flag.Parse()
	pkg, dsp = decl.Read(*dir, "..")
	ConstraintExpr("!purego")
	if pkg.Name() == "cabac" {
		entropy.Write(&machine{}, pkg, dsp)
		pass.Compile = pass.Concat(pass.Compile, pass.FunctionPass(fallBackToTwin))
	} else {
		kernels()
		pass.Compile = pass.Concat(pass.InstructionPass(widenOutputs), pass.Compile, pass.InstructionPass(refuseAVX512))
	}
	Generate()
}

func kernels() {
	predictLuma()
	predictChroma()
	weigh()
	fillPlane()
	transforms()
	deblock()
	resampleLuma()
	resampleChroma()
	resampleResidual()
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
