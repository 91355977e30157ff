package main

import "fmt"

// Each kernel does what its portable namesake in ../kernels.go does. Loads and stores move
// their address on, so a slice that is both read and written has its address fetched twice.

// The tile's 24 sums, a row of b and two entries of a fill the 32 registers.
const neonTileRows, neonTileVectors = rowsAtOnce, 6

// tile keeps a tile of the product in registers while it walks the depth. It leaves prefetching to the processor.
func (w *neon) tile() {
	w.start("tile")
	aRows := w.rows("a_base", "aRow")
	aStep := w.bytes("aStep")
	bAt := w.fetch("b_base")
	offset := w.integer() // along each row of a
	w.op("MOVD", "ZR", offset)
	sums := make([]group, neonTileRows)
	for row := range sums {
		sums[row] = w.zeros(neonTileVectors)
	}
	b := w.take(neonTileVectors)
	entries := w.take(2)

	w.loop(w.fetch("depth"), 1, func() {
		w.loadTileRow(b, bAt)
		for row, address := range aRows {
			entry := entries[row%2]
			w.op("FMOVD", "("+address+")("+offset+")", entry.low())
			for j := range b {
				w.emit(addMultiple, sums[row][j], b[j], entry)
			}
		}
		w.op("ADD", aStep, offset)
	})

	c := b
	alpha := entries[0]
	w.op("FMOVD", w.arg("alpha"), alpha.low())
	reading := w.integer()
	for row, writing := range w.rows("c_base", "cRow") {
		w.op("MOVD", writing, reading)
		w.loadTileRow(c, reading)
		for j := range c {
			w.emit(addMultiple, c[j], sums[row][j], alpha)
		}
		w.storeTileRow(c, writing)
	}
	w.op("RET")
}

func (w *neon) loadTileRow(row group, address string) {
	w.load(row[:groupSize], address)
	w.load(row[groupSize:], address)
}

func (w *neon) storeTileRow(row group, address string) {
	w.store(row[:groupSize], address)
	w.store(row[groupSize:], address)
}

func (w *neon) dot() {
	w.start("dot")
	xAt, yAt := w.fetch("x_base"), w.fetch("y_base")
	x, y := w.variable(), w.variable()
	sum := w.zeros(groupSize)
	w.sweep(func() {
		w.load(x, xAt)
		w.load(y, yAt)
		w.each(addProduct, sum, x, y)
	}, sum)
	w.op("FMOVD", sum[0].low(), w.arg("sum"))
	w.op("RET")
}

func (w *neon) axpy() {
	w.start("axpy")
	xAt, yAt, yOut := w.fetch("x_base"), w.fetch("y_base"), w.fetch("y_base")
	x, y := w.variable(), w.variable()
	alpha := w.constant(w.arg("alpha"))
	w.sweep(func() {
		w.load(x, xAt)
		w.load(y, yAt)
		w.each(addProduct, y, alpha, x)
		w.store(y, yOut)
	})
	w.op("RET")
}

func (w *neon) rotate() {
	w.start("rotate")
	xAt, xOut := w.fetch("x_base"), w.fetch("x_base")
	yAt, yOut := w.fetch("y_base"), w.fetch("y_base")
	x, y, newX, newY := w.variable(), w.variable(), w.variable(), w.variable()
	cos, sin := w.constant(w.arg("cos")), w.constant(w.arg("sin"))
	w.sweep(func() {
		w.load(x, xAt)
		w.load(y, yAt)
		w.each(multiply, newX, cos, x)
		w.each(multiply, newY, cos, y)
		w.each(addProduct, newX, sin, y)
		w.each(subProduct, newY, sin, x)
		w.store(newX, xOut)
		w.store(newY, yOut)
	})
	w.op("RET")
}

func (w *neon) fourRows() {
	w.start("fourRows")
	aRows := w.rows("a_base", "aRow")
	xAt, yAt, yOut := w.fetch("x_base"), w.fetch("y_base"), w.fetch("y_base")
	weightsAt := w.fetch("weights_base")
	x, y, entry := w.variable(), w.variable(), w.variable()
	var weights, dots []group
	for row := range aRows {
		weights = append(weights, w.constant(fmt.Sprintf("%d(%s)", 8*row, weightsAt)))
		dots = append(dots, w.zeros(groupSize))
	}
	w.sweep(func() {
		w.load(x, xAt)
		w.load(y, yAt)
		for row, address := range aRows {
			w.load(entry, address)
			w.each(addProduct, dots[row], entry, x)
			w.each(addProduct, y, entry, weights[row])
		}
		w.store(y, yOut)
	}, dots...)

	dotsAt, dotsOut := w.fetch("dots_base"), w.fetch("dots_base")
	for _, dot := range dots { // singly, as the sweep's tail was
		w.load(entry, dotsAt)
		w.each(add, entry, entry, dot)
		w.store(entry, dotsOut)
	}
	w.op("RET")
}

func (w *neon) poles() {
	w.start("poles")
	xAt, yAt := w.fetch("x_base"), w.fetch("y_base")
	gap, weight, ratio := w.variable(), w.variable(), w.variable()
	origin, offset := w.constant(w.arg("origin")), w.constant(w.arg("offset"))
	value, slope := w.zeros(groupSize), w.zeros(groupSize)
	w.sweep(func() {
		w.load(gap, xAt)
		w.load(weight, yAt)
		w.each(subtract, gap, gap, origin)
		w.each(subtract, gap, gap, offset)
		w.each(divide, ratio, weight, gap)
		w.each(addProduct, value, ratio, weight)
		w.each(addProduct, slope, ratio, ratio)
	}, value, slope)
	w.op("FMOVD", value[0].low(), w.arg("value"))
	w.op("FMOVD", slope[0].low(), w.arg("slope"))
	w.op("RET")
}

func (w *neon) confine() {
	w.start("confine")
	xAt, yOut := w.fetch("x_base"), w.fetch("y_base")
	gainAt, shiftAt := w.fetch("gain_base"), w.fetch("shift_base")
	lowAt, highAt := w.fetch("low_base"), w.fetch("high_base")
	x, y, gain, bound := w.variable(), w.variable(), w.variable(), w.variable()
	w.sweep(func() {
		w.load(x, xAt)
		w.load(gain, gainAt)
		w.load(y, shiftAt)
		w.each(addProduct, y, gain, x)
		w.load(bound, lowAt)
		w.each(maximum, y, y, bound)
		w.load(bound, highAt)
		w.each(minimum, y, y, bound)
		w.store(y, yOut)
	})
	w.op("RET")
}

// exp writes scale·x as k·log 2 + r, and multiplies the series for r by 2^k.
func (w *neon) exp() {
	w.start("exp")
	xAt, yOut := w.fetch("x_base"), w.fetch("y_base")
	constantsAt := w.fetch("constants_base")
	r, rounded, k, series, next := w.variable(), w.variable(), w.variable(), w.variable(), w.variable()
	scale := w.constant(w.arg("scale"))
	var constants [firstTerm]group
	for i := range constants {
		constants[i] = w.constant(fmt.Sprintf("%d(%s)", 64*i, constantsAt))
	}
	// The eight copies of a constant fill a group.
	address := w.integer()
	fill := func(to group, constant int) {
		w.op("ADD", fmt.Sprint("$", 64*constant), constantsAt, address)
		w.op("VLD1", "("+address+")", w.inUse(to).String())
	}
	w.sweep(func() {
		w.load(r, xAt)
		w.each(multiply, r, r, scale)
		fill(rounded, rounder)
		w.each(addProduct, rounded, r, constants[log2E])
		w.each(subtract, k, rounded, constants[rounder])
		w.each(subProduct, r, k, constants[log2High])
		w.each(subProduct, r, k, constants[log2Low])
		fill(series, firstTerm+expTerms-1)
		for term := expTerms - 2; term >= 0; term-- {
			fill(next, firstTerm+term)
			w.each(addProduct, next, series, r)
			series, next = next, series
		}
		for i, v := range w.inUse(rounded) {
			w.op("VSHL", "$52", v.String(), v.String()) // k's place in the exponent
			w.op("VADD", v.String(), series[i].String(), series[i].String())
		}
		w.store(series, yOut)
	})
	w.op("RET")
}

func (w *neon) deal() {
	w.start("deal")
	xAt, yOut := w.fetch("x_base"), w.fetch("y_base")
	gap := w.bytes("step") // from the end of one run to the start of the next
	w.op("SUB", fmt.Sprint("$", 16*neonTileVectors), gap)
	run := w.take(neonTileVectors)
	w.loop(w.fetch("x_len"), 2*neonTileVectors, func() {
		w.loadTileRow(run, xAt)
		w.storeTileRow(run, yOut)
		w.op("ADD", gap, yOut)
	})
	w.op("RET")
}

// interleave turns two columns of x at a time into rows of y.
func (w *neon) interleave() {
	w.start("interleave")
	xRows := w.rows("x_base", "xRow")
	yOut := w.fetch("y_base")
	yRow := w.bytes("yRow")
	pairs, column := w.take(len(xRows)), w.take(2)
	w.loop(w.fetch("x_len"), 2, func() {
		for row, address := range xRows {
			w.load(pairs[row:row+1], address)
		}
		for _, pick := range []instruction{firstLanes, secondLanes} {
			w.emit(pick, column[0], pairs[0], pairs[1])
			w.emit(pick, column[1], pairs[2], pairs[3])
			w.op("VST1", column.String(), "("+yOut+")")
			w.op("ADD", yRow, yOut)
		}
	})
	w.op("RET")
}
