package main

import "fmt"

// avx writes the kernels for one of amd64's instruction sets.
type avx struct {
	*writer
	vector                lanes
	tileRows, tileVectors int
}

func (w *avx) writeKernels(set string) {
	w.begin(set, w.tileRows, w.tileVectors*w.vector.count)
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

// lanes is a width of register, so that one loop body serves vectors and their scalar tail.
type lanes struct {
	count    int    // of float64
	register string // Z, Y or X
	suffix   string // PD (packed) or SD (scalar)
}

var scalar = lanes{1, "X", "SD"}

func (l lanes) reg(i int) string { return fmt.Sprint(l.register, i) }

func (l lanes) move() string {
	if l == scalar {
		return "VMOVSD"
	}
	return "VMOVUPD"
}

// at addresses the vector that is i vectors past base[AX].
func (l lanes) at(base string, i int) string { return fmt.Sprintf("%d(%s)(AX*8)", 8*l.count*i, base) }

func (w *avx) end() {
	w.op("VZEROUPPER")
	w.op("RET")
}

// loop repeats body, unrolled, while that many elements remain between AX and CX.
func (w *avx) loop(l lanes, unroll int, body func(l lanes, i int)) {
	step := l.count * unroll
	name := fmt.Sprint("by", step)
	w.op("LEAQ", fmt.Sprintf("%d(CX)", -step), "DX")
	w.op("JMP", name+"test")
	w.label(name)
	for i := range unroll {
		body(l, i)
	}
	w.op("ADDQ", fmt.Sprint("$", step), "AX")
	w.label(name + "test")
	w.op("CMPQ", "AX", "DX")
	w.op("JLE", name)
}

// sweep runs body over every element of x. Registers 0 to sums-1 start at zero
// and are summed across their lanes before the scalar tail. With unroll > 1,
// copy i of the body adds to register i, and all end in register 0.
func (w *avx) sweep(unroll, sums int, body func(l lanes, i int)) {
	v := w.vector
	w.op("MOVQ", w.arg("x_len"), "CX")
	w.op("XORQ", "AX", "AX")
	for i := range sums {
		w.op("VXORPD", scalar.reg(i), scalar.reg(i), scalar.reg(i))
	}
	w.loop(v, unroll, body)
	if unroll > 1 {
		w.loop(v, 1, body)
		for ; sums > 1; sums-- {
			w.op("VADDPD", v.reg(sums-1), v.reg(0), v.reg(0))
		}
	}
	for i := range sums {
		w.addLanes(i)
	}
	w.loop(scalar, 1, body)
}

// addLanes leaves the sum of a register's lanes in its first, using register 14.
func (w *avx) addLanes(i int) {
	x, y := scalar.reg(i), fmt.Sprint("Y", i)
	if w.vector.count == 8 {
		w.op("VEXTRACTF64X4", "$1", w.vector.reg(i), "Y14")
		w.op("VADDPD", "Y14", y, y)
	}
	w.op("VEXTRACTF128", "$1", y, "X14")
	w.op("VADDPD", "X14", x, x)
	w.op("VHADDPD", x, x, x)
}
