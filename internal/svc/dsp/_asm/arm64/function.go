package main

import (
	"fmt"
	"go/types"
	"log"
	"strings"

	"groupcast/internal/svc/dsp/_asm/decl"
)

// A line is rendered once its registers have their numbers.
type line struct {
	registers []*register
	render    func() string
}

// fn is the function being written.
var fn struct {
	args   map[string]argument
	frame  int
	lines  []line
	loops  [][2]int // first and last line, in order of the last
	labels int
}

type argument struct {
	offset int
	types.Type
}

// kernel is function for a body that runs to its end.
func kernel(name string, body func()) {
	function(name, func() {
		body()
		emit("RET")
	})
}

// function defines one that the package declares.
func function(name string, body func()) {
	fn.frame, fn.lines, fn.loops, fn.labels = 0, nil, nil, 0
	size := layOut(pkg.Signature(name))
	body()
	allocate(name)
	fmt.Fprintf(&output, "\nTEXT ·%s(SB), NOSPLIT, $%d-%d\n", name, fn.frame, size)
	for _, l := range fn.lines {
		text := l.render()
		if !strings.HasSuffix(text, ":") {
			text = "\t" + text
		}
		fmt.Fprintln(&output, text)
	}
}

// layOut places the arguments on the stack, and returns their size.
func layOut(signature *types.Signature) (size int) {
	fn.args = map[string]argument{}
	place := func(name string, t types.Type, align int) {
		size = (size + align - 1) / align * align
		fn.args[name] = argument{size, t}
		size += int(decl.Sizes.Sizeof(t))
	}
	for v := range signature.Params().Variables() {
		place(v.Name(), v.Type(), int(decl.Sizes.Alignof(v.Type())))
	}
	for v := range signature.Results().Variables() {
		place("ret", v.Type(), 8)
	}
	return size
}

// arg loads an argument, or a field of one such as "b.Width", without its sign.
func arg(path string) *register {
	name, field, isField := strings.Cut(path, ".")
	a, ok := fn.args[name]
	if !ok {
		log.Fatalf("no argument %s", name)
	}
	if isField {
		offset, t := decl.Field(a.Type, field)
		name, a = name+"_"+field, argument{a.offset + offset, t}
	}
	return scalar("%s %s+%d(FP)", loads[int(decl.Sizes.Sizeof(a.Type))], name, a.offset)
}

// The moves of general registers, by size.
var (
	loads  = map[int]string{1: "MOVBU", 2: "MOVHU", 4: "MOVWU", 8: "MOVD"}
	stores = map[int]string{1: "MOVB", 2: "MOVH", 8: "MOVD"}
)

// local reserves the function's stack frame, and returns its address.
func local(size int) *register {
	fn.frame = size
	return scalar("MOVD $scratch-%d(SP)", size)
}

// emit writes an instruction in Go's syntax. Registers and vectors format with %v.
func emit(format string, operands ...any) {
	fn.lines = append(fn.lines, line{registersIn(operands), func() string { return fmt.Sprintf(format, operands...) }})
}

// scalar writes an instruction whose last operand is a new general register.
func scalar(format string, operands ...any) *register {
	out := new(register)
	emit(format+", %v", append(operands, out)...)
	return out
}

func comment(text string) { emit("// %s", text) }

func newLabel(name string) string {
	fn.labels++
	return fmt.Sprint(name, fn.labels)
}

// unless emits code that is skipped by a branch, which is given without its target.
func unless(body func(), branch string, operands ...any) {
	skip := newLabel("skip")
	emit(branch+" "+skip, operands...)
	body()
	emit("%s:", skip)
}

func ifNonzero(r *register, body func()) { unless(body, "CBZ %v,", r) }

// ifEqual emits a choice on whether a register has a value.
func ifEqual(r *register, value int, then, otherwise func()) {
	done := newLabel("done")
	emit("CMP $%d, %v", value, r)
	unless(func() {
		then()
		emit("B %s", done)
	}, "BNE")
	otherwise()
	emit("%s:", done)
}

// forWidth emits its body for each width, and runs the one that matches, or else the last.
func forWidth(width *register, widths []int, body func(width int)) {
	if len(widths) == 1 {
		body(widths[0])
		return
	}
	ifEqual(width, widths[0], func() { body(widths[0]) }, func() { forWidth(width, widths[1:], body) })
}

// countDown repeats its body, at least once, until steps have used up the counter.
func countDown(counter *register, step int, body func()) {
	loop, start := newLabel("loop"), len(fn.lines)
	emit("%s:", loop)
	body()
	emit("SUBS $%d, %v", step, counter)
	emit("BGT %s", loop)
	fn.loops = append(fn.loops, [2]int{start, len(fn.lines) - 1})
}
