package main

import (
	"fmt"
	"strings"
)

// neon writes the kernels for arm64, which has 32 vector registers of two float64 each.
type neon struct {
	*writer
	integers int  // how many of the integer registers the current function has taken
	vectors  int  // and how many of the vector registers
	inTail   bool // whether instructions handle one element, and not a whole group
}

func (w *neon) writeKernels() {
	w.begin("NEON", neonTileRows, 2*neonTileVectors)
	w.tile()
	w.dot()
	w.axpy()
	w.rotate()
	w.fourRows()
	w.poles()
	w.confine()
	w.exp()
	w.deal()
	w.interleave()
}

func (w *neon) start(name string) {
	w.function(name)
	w.integers = 0
	w.vectors = 0
	w.inTail = false
}

// integer takes a free integer register.
func (w *neon) integer() string {
	w.integers++
	return fmt.Sprint("R", w.integers-1)
}

// fetch puts an argument that is an address or a count in a register of its own.
func (w *neon) fetch(name string) string {
	register := w.integer()
	w.op("MOVD", w.arg(name), register)
	return register
}

// bytes fetches a count of float64 as a count of bytes.
func (w *neon) bytes(name string) string {
	register := w.fetch(name)
	w.op("LSL", "$3", register)
	return register
}

// rowsAtOnce is how many rows of a matrix the kernels work on together.
const rowsAtOnce = 4

// rows returns the addresses of a matrix's first rows, given the arguments that hold its start and its stride.
func (w *neon) rows(base, stride string) []string {
	addresses := []string{w.fetch(base)}
	step := w.bytes(stride)
	for i := 1; i < rowsAtOnce; i++ {
		addresses = append(addresses, w.integer())
		w.op("ADD", step, addresses[i-1], addresses[i])
	}
	return addresses
}

// A vector is the number of a vector register.
type vector int

func (v vector) String() string { return fmt.Sprintf("V%d.D2", int(v)) }

// low names the register's first lane, as scalar instructions see it.
func (v vector) low() string { return fmt.Sprint("F", int(v)) }

// A group is the registers that one variable of a loop occupies. They are independent, so their instructions overlap.
type group []vector

// groupSize is the most registers that one instruction loads or stores.
const groupSize = 4

func (g group) String() string {
	names := make([]string, len(g))
	for i, v := range g {
		names[i] = v.String()
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// take returns so many free vector registers, in a row.
func (w *neon) take(count int) group {
	taken := make(group, count)
	for i := range taken {
		taken[i] = vector(w.vectors + i)
	}
	w.vectors += count
	return taken
}

func (w *neon) variable() group { return w.take(groupSize) }

// zeros takes registers in which to add up.
func (w *neon) zeros(count int) group {
	sums := w.take(count)
	for _, v := range sums {
		whole := fmt.Sprintf("V%d.B16", int(v))
		w.op("VEOR", whole, whole, whole)
	}
	return sums
}

// constant puts a float64 in both lanes of one register, which stands for a whole group.
func (w *neon) constant(address string) group {
	v := w.take(1)[0]
	w.op("FMOVD", address, v.low())
	w.op("VDUP", fmt.Sprintf("V%d.D[0]", int(v)), v.String())
	return group{v, v, v, v}
}

// load reads the next elements at an address, and moves the address past them.
func (w *neon) load(to group, address string) {
	if w.inTail {
		w.op("FMOVD.P", "8("+address+")", to[0].low())
		return
	}
	w.op("VLD1.P", fmt.Sprintf("%d(%s)", 16*len(to), address), to.String())
}

// store writes the next elements at an address, and moves the address past them.
func (w *neon) store(from group, address string) {
	if w.inTail {
		w.op("FMOVD.P", from[0].low(), "8("+address+")")
		return
	}
	w.op("VST1.P", from.String(), fmt.Sprintf("%d(%s)", 16*len(from), address))
}

// An instruction works on pairs of float64. Go's assembler has names for few of these,
// so all are written as machine code, with Arm's own notation in a comment.
type instruction struct {
	notation string // of the result, a and b
	code     uint32 // with the three registers left zero
}

var (
	add         = instruction{"fadd v%d.2d, v%d.2d, v%d.2d", 0x4e60d400}
	subtract    = instruction{"fsub v%d.2d, v%d.2d, v%d.2d", 0x4ee0d400}
	multiply    = instruction{"fmul v%d.2d, v%d.2d, v%d.2d", 0x6e60dc00}
	divide      = instruction{"fdiv v%d.2d, v%d.2d, v%d.2d", 0x6e60fc00}
	maximum     = instruction{"fmax v%d.2d, v%d.2d, v%d.2d", 0x4e60f400}   // a NaN stays
	minimum     = instruction{"fmin v%d.2d, v%d.2d, v%d.2d", 0x4ee0f400}   // a NaN stays
	addLanes    = instruction{"faddp v%d.2d, v%d.2d, v%d.2d", 0x6e60d400}  // the sum of a, and that of b
	addProduct  = instruction{"fmla v%d.2d, v%d.2d, v%d.2d", 0x4e60cc00}   // result += a·b
	subProduct  = instruction{"fmls v%d.2d, v%d.2d, v%d.2d", 0x4ee0cc00}   // result −= a·b
	addMultiple = instruction{"fmla v%d.2d, v%d.2d, v%d.d[0]", 0x4fc01000} // result += a·b[0]
	firstLanes  = instruction{"zip1 v%d.2d, v%d.2d, v%d.2d", 0x4ec03800}   // a[0] and b[0]
	secondLanes = instruction{"zip2 v%d.2d, v%d.2d, v%d.2d", 0x4ec07800}   // a[1] and b[1]
)

func (w *neon) emit(op instruction, result, a, b vector) {
	code := op.code | uint32(b)<<16 | uint32(a)<<5 | uint32(result)
	notation := fmt.Sprintf(op.notation, int(result), int(a), int(b))
	w.op("WORD", fmt.Sprintf("$%#x // %s", code, notation))
}

// inUse is the part of a group that holds elements. In the tail that is
// the first lane of its first register: what the second lane comes to is never read.
func (w *neon) inUse(g group) group {
	if w.inTail {
		return g[:1]
	}
	return g
}

// each applies an instruction to groups, register by register.
func (w *neon) each(op instruction, result, a, b group) {
	for i := range w.inUse(result) {
		w.emit(op, result[i], a[i], b[i])
	}
}

// loop repeats body while step elements remain of the count, and takes them off it.
func (w *neon) loop(count string, step int, body func()) {
	name := fmt.Sprint("by", step)
	w.op("SUBS", fmt.Sprint("$", step), count)
	w.op("BLT", name+"done")
	w.label(name)
	body()
	w.op("SUBS", fmt.Sprint("$", step), count)
	w.op("BGE", name)
	w.label(name + "done")
	w.op("ADD", fmt.Sprint("$", step), count)
}

// sweep runs body over every element of x: a group at a time, and then the tail singly.
// Each of the sums ends in the first lane of its first register.
func (w *neon) sweep(body func(), sums ...group) {
	count := w.fetch("x_len")
	w.loop(count, 2*groupSize, body)
	for _, sum := range sums {
		for _, part := range sum[1:] {
			w.emit(add, sum[0], sum[0], part)
		}
		w.emit(addLanes, sum[0], sum[0], sum[0])
	}
	w.inTail = true
	w.loop(count, 1, body)
}
