package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"fmt"
	"go/types"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// begin starts a function that the package declares.
func begin(name string) {
	signature := pkg.Signature(name)
	TEXT(name, NOSPLIT, fmt.Sprintf("func(%s) (%s)", spellOut(signature.Params()), spellOut(signature.Results())))
	labels = 0
}

// kernel defines a function that uses vector registers.
func kernel(name string, body func()) {
	begin(name)
	body()
	VZEROUPPER()
	RET()
}

// spellOut writes parameters without the names of the package's types, which avo does not know.
func spellOut(params *types.Tuple) string {
	var list []string
	for v := range params.Variables() {
		t := v.Type().Underlying().String()
		if strings.HasPrefix(t, "*") {
			t = "*byte"
		}
		list = append(list, v.Name()+" "+t)
	}
	return strings.Join(list, ", ")
}

// arg loads an argument, or a field of one such as "b.Width".
func arg(path string) reg.GPVirtual {
	name, field, ok := strings.Cut(path, ".")
	param, out := Param(name), GP64()
	if ok {
		param = param.Field(field)
	}
	Load(param, out)
	return out
}

var labels int

func newLabel(name string) LabelRef {
	labels++
	return LabelRef(fmt.Sprint(name, labels))
}

// unless emits code that the given jump skips.
func unless(jump func(Op), body func()) {
	skip := newLabel("skip")
	jump(skip)
	body()
	Label(string(skip))
}

// ifEqual emits a choice on whether a register has a value.
func ifEqual(r Op, value int, then, otherwise func()) {
	done := newLabel("done")
	CMPQ(r, Imm(uint64(value)))
	unless(JNE, func() {
		then()
		JMP(done)
	})
	otherwise()
	Label(string(done))
}

// countDown repeats its body, at least once, until steps have used up the counter.
func countDown(counter Op, step int, body func()) {
	loop := newLabel("loop")
	Label(string(loop))
	body()
	SUBQ(Imm(uint64(step)), counter)
	JG(loop)
}

// countUp repeats its body for i = 0, step, … while i < limit, and at least once.
func countUp(limit Op, step int, body func(i reg.GPVirtual)) {
	i, loop := GP64(), newLabel("loop")
	XORL(i.As32(), i.As32())
	Label(string(loop))
	body(i)
	ADDQ(Imm(uint64(step)), i)
	CMPQ(i, limit)
	JL(loop)
}
