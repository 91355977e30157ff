package main

import "fmt"

// Each kernel does what its portable namesake in ../kernels.go does. In Go's
// assembly the destination comes last: VFMADD231 a, b, c is c += a·b.

// tile keeps a tile of the product in registers while it walks the depth.
func (w *avx) tile() {
	w.function("tile")
	v, sums := w.vector, w.tileRows*w.tileVectors
	sum := func(row, j int) string { return v.reg(row*w.tileVectors + j) }
	vectorOf := func(base string, j int) string { return fmt.Sprintf("%d(%s)", 8*v.count*j, base) }
	entry := v.reg(sums + w.tileVectors)

	w.op("MOVQ", w.arg("depth"), "CX")
	w.op("MOVQ", w.arg("a_base"), "AX")
	w.op("MOVQ", w.arg("b_base"), "SI")
	w.op("MOVQ", w.arg("c_base"), "DI")
	w.bytes("aRow", "R8")
	w.bytes("aStep", "R10")
	w.op("MOVQ", w.arg("soon_base"), "R11")
	w.bytes("soonStep", "R13")
	w.bytes("cRow", "R12")
	w.op("LEAQ", "(R8)(R8*2)", "R9")
	w.op("LEAQ", "(AX)(R8*4)", "BX")
	rows := []string{"(AX)", "(AX)(R8*1)", "(AX)(R8*2)", "(AX)(R9*1)", "(BX)", "(BX)(R8*1)", "(BX)(R8*2)", "(BX)(R9*1)"}[:w.tileRows]

	w.op("MOVQ", "DI", "DX")
	for row := range rows {
		for j := range w.tileVectors {
			w.op("VXORPD", sum(row, j), sum(row, j), sum(row, j))
			w.op("PREFETCHT0", vectorOf("DX", j))
		}
		w.op("PREFETCHT0", fmt.Sprintf("%d(DX)", 8*v.count*w.tileVectors-8))
		w.op("ADDQ", "R12", "DX")
	}

	w.op("PCALIGN", "$64")
	w.label("deeper")
	for j := range w.tileVectors {
		w.op("VMOVUPD", vectorOf("SI", j), v.reg(sums+j))
	}
	w.op("PREFETCHT1", "(R11)")
	w.op("ADDQ", "R13", "R11")
	for row, address := range rows {
		w.op("VBROADCASTSD", address, entry)
		for j := range w.tileVectors {
			w.op("VFMADD231PD", entry, v.reg(sums+j), sum(row, j))
		}
	}
	w.op("ADDQ", "R10", "AX")
	w.op("ADDQ", "R10", "BX")
	w.op("ADDQ", fmt.Sprint("$", 8*v.count*w.tileVectors), "SI")
	w.op("DECQ", "CX")
	w.op("JNZ", "deeper")

	w.op("VBROADCASTSD", w.arg("alpha"), entry)
	for row := range rows {
		for j := range w.tileVectors {
			w.op("VFMADD213PD", vectorOf("DI", j), entry, sum(row, j))
			w.op("VMOVUPD", sum(row, j), vectorOf("DI", j))
		}
		w.op("ADDQ", "R12", "DI")
	}
	w.end()
}

// bytes loads a count of float64 as a count of bytes.
func (w *avx) bytes(name, register string) {
	w.op("MOVQ", w.arg(name), register)
	w.op("SHLQ", "$3", register)
}

// loadXY points SI at x and DI at y.
func (w *avx) loadXY() {
	w.op("MOVQ", w.arg("x_base"), "SI")
	w.op("MOVQ", w.arg("y_base"), "DI")
}

func (w *avx) dot() {
	w.function("dot")
	w.loadXY()
	w.sweep(4, 4, func(l lanes, i int) {
		w.op(l.move(), l.at("SI", i), l.reg(4))
		w.op("VFMADD231"+l.suffix, l.at("DI", i), l.reg(4), l.reg(i))
	})
	w.op("VMOVSD", "X0", w.arg("sum"))
	w.end()
}

func (w *avx) axpy() {
	w.function("axpy")
	w.loadXY()
	w.op("VBROADCASTSD", w.arg("alpha"), w.vector.reg(0))
	w.sweep(4, 0, func(l lanes, i int) {
		alpha, y := l.reg(0), l.reg(1)
		w.op(l.move(), l.at("DI", i), y)
		w.op("VFMADD231"+l.suffix, l.at("SI", i), alpha, y)
		w.op(l.move(), y, l.at("DI", i))
	})
	w.end()
}

func (w *avx) rotate() {
	w.function("rotate")
	w.loadXY()
	w.op("VBROADCASTSD", w.arg("cos"), w.vector.reg(0))
	w.op("VBROADCASTSD", w.arg("sin"), w.vector.reg(1))
	w.sweep(1, 0, func(l lanes, i int) {
		cos, sin, x, y, newX, newY := l.reg(0), l.reg(1), l.reg(2), l.reg(3), l.reg(4), l.reg(5)
		w.op(l.move(), l.at("SI", i), x)
		w.op(l.move(), l.at("DI", i), y)
		w.op("VMUL"+l.suffix, cos, x, newX)
		w.op("VMUL"+l.suffix, cos, y, newY)
		w.op("VFMADD231"+l.suffix, sin, y, newX)
		w.op("VFNMADD231"+l.suffix, sin, x, newY)
		w.op(l.move(), newX, l.at("SI", i))
		w.op(l.move(), newY, l.at("DI", i))
	})
	w.end()
}

// fourRows has the dot products in registers 0 to 3 and the weights in 4 to 7.
func (w *avx) fourRows() {
	w.function("fourRows")
	w.loadXY()
	rows := []string{"R8", "R9", "R10", "R11"}
	w.op("MOVQ", w.arg("a_base"), rows[0])
	w.bytes("aRow", "R12")
	w.op("MOVQ", w.arg("weights_base"), "BX")
	for r := range rows {
		w.op("VBROADCASTSD", fmt.Sprintf("%d(BX)", 8*r), w.vector.reg(4+r))
		if r > 0 {
			w.op("LEAQ", "("+rows[r-1]+")(R12*1)", rows[r])
		}
	}
	w.sweep(1, len(rows), func(l lanes, i int) {
		x, y, entry := l.reg(8), l.reg(9), l.reg(10)
		w.op(l.move(), l.at("SI", i), x)
		w.op(l.move(), l.at("DI", i), y)
		for r, row := range rows {
			w.op(l.move(), l.at(row, i), entry)
			w.op("VFMADD231"+l.suffix, entry, x, l.reg(r))
			w.op("VFMADD231"+l.suffix, entry, l.reg(4+r), y)
		}
		w.op(l.move(), y, l.at("DI", i))
	})
	w.op("MOVQ", w.arg("dots_base"), "BX")
	for r := range rows {
		w.op("VADDSD", fmt.Sprintf("%d(BX)", 8*r), scalar.reg(r), scalar.reg(r))
		w.op("VMOVSD", scalar.reg(r), fmt.Sprintf("%d(BX)", 8*r))
	}
	w.end()
}

func (w *avx) poles() {
	w.function("poles")
	w.loadXY()
	w.op("VBROADCASTSD", w.arg("origin"), w.vector.reg(2))
	w.op("VBROADCASTSD", w.arg("offset"), w.vector.reg(3))
	w.sweep(1, 2, func(l lanes, i int) {
		value, slope, origin, offset, gap, weight, ratio := l.reg(0), l.reg(1), l.reg(2), l.reg(3), l.reg(4), l.reg(5), l.reg(6)
		w.op(l.move(), l.at("SI", i), gap)
		w.op(l.move(), l.at("DI", i), weight)
		w.op("VSUB"+l.suffix, origin, gap, gap)
		w.op("VSUB"+l.suffix, offset, gap, gap)
		w.op("VDIV"+l.suffix, gap, weight, ratio)
		w.op("VFMADD231"+l.suffix, ratio, weight, value)
		w.op("VFMADD231"+l.suffix, ratio, ratio, slope)
	})
	w.op("VMOVSD", "X0", w.arg("value"))
	w.op("VMOVSD", "X1", w.arg("slope"))
	w.end()
}

func (w *avx) confine() {
	w.function("confine")
	w.loadXY()
	steps := [][3]string{{"VMUL", "gain", "R8"}, {"VADD", "shift", "R9"}, {"VMAX", "low", "R10"}, {"VMIN", "high", "R11"}}
	for _, step := range steps {
		w.op("MOVQ", w.arg(step[1]+"_base"), step[2])
	}
	w.sweep(1, 0, func(l lanes, i int) {
		w.op(l.move(), l.at("SI", i), l.reg(0))
		for _, step := range steps {
			w.op(l.move(), l.at(step[2], i), l.reg(1))
			w.op(step[0]+l.suffix, l.reg(0), l.reg(1), l.reg(0)) // in this order a NaN stays
		}
		w.op(l.move(), l.reg(0), l.at("DI", i))
	})
	w.end()
}

// exp writes scale·x as k·log 2 + r, and multiplies the series for r by 2^k. Its constants are in ../exp.go.
func (w *avx) exp() {
	w.function("exp")
	w.loadXY()
	w.op("MOVQ", w.arg("constants_base"), "BX")
	w.op("VBROADCASTSD", w.arg("scale"), w.vector.reg(0))
	constant := func(i int) string { return fmt.Sprintf("%d(BX)", 64*i) }
	w.sweep(1, 0, func(l lanes, i int) {
		scale, r, rounded, k, series := l.reg(0), l.reg(1), l.reg(2), l.reg(3), l.reg(4)
		w.op("VMUL"+l.suffix, l.at("SI", i), scale, r)
		w.op(l.move(), constant(rounder), rounded)
		w.op("VFMADD231"+l.suffix, constant(log2E), r, rounded)
		w.op("VSUB"+l.suffix, constant(rounder), rounded, k)
		w.op("VFNMADD231"+l.suffix, constant(log2High), k, r)
		w.op("VFNMADD231"+l.suffix, constant(log2Low), k, r)
		w.op(l.move(), constant(firstTerm+expTerms-1), series)
		for term := expTerms - 2; term >= 0; term-- {
			w.op("VFMADD213"+l.suffix, constant(firstTerm+term), r, series)
		}
		w.op("VPSLLQ", "$52", rounded, rounded) // k's place in the exponent
		w.op("VPADDQ", rounded, series, series)
		w.op(l.move(), series, l.at("DI", i))
	})
	w.end()
}

func (w *avx) deal() {
	w.function("deal")
	w.loadXY()
	w.bytes("step", "R8")
	w.op("MOVQ", w.arg("x_len"), "CX")
	w.op("XORQ", "AX", "AX")
	w.loop(w.vector, w.tileVectors, func(l lanes, i int) {
		w.op(l.move(), l.at("SI", i), l.reg(0))
		w.op(l.move(), l.reg(0), fmt.Sprintf("%d(DI)", 8*l.count*i))
		if i == w.tileVectors-1 {
			w.op("ADDQ", "R8", "DI")
		}
	})
	w.end()
}

// interleave transposes squares of four by four, in pairs and then in halves.
func (w *avx) interleave() {
	w.function("interleave")
	w.loadXY()
	w.bytes("xRow", "R12")
	w.bytes("yRow", "R13")
	rows := []string{"SI", "R9", "R10", "R11"}
	for r := 1; r < len(rows); r++ {
		w.op("LEAQ", "("+rows[r-1]+")(R12*1)", rows[r])
	}
	w.op("MOVQ", w.arg("x_len"), "CX")
	w.op("XORQ", "AX", "AX")
	w.loop(lanes{4, "Y", "PD"}, 1, func(l lanes, _ int) {
		for r, row := range rows {
			w.op(l.move(), l.at(row, 0), l.reg(r))
		}
		for pair := range 2 {
			w.op("VUNPCKLPD", l.reg(2*pair+1), l.reg(2*pair), l.reg(4+pair))
			w.op("VUNPCKHPD", l.reg(2*pair+1), l.reg(2*pair), l.reg(6+pair))
		}
		for _, halves := range []string{"$0x20", "$0x31"} {
			for _, first := range []int{4, 6} {
				w.op("VPERM2F128", halves, l.reg(first+1), l.reg(first), l.reg(0))
				w.op(l.move(), l.reg(0), "(DI)")
				w.op("ADDQ", "R13", "DI")
			}
		}
	})
	w.end()
}
