package linalg

// kernelSet is the inner loops for one instruction set. The portable functions
// below define them. The assembly checks no bounds: its callers do.
type kernelSet struct {
	name                  string
	tileRows, tileColumns int

	tile     func(depth int, alpha float64, a []float64, aRow, aStep int, b, c []float64, cRow int, soon []float64, soonStep int)
	dot      func(x, y []float64) float64
	axpy     func(alpha float64, x, y []float64)
	rotate   func(x, y []float64, cos, sin float64)
	fourRows func(a []float64, aRow int, weights, x, y, dots []float64)
	poles    func(x, y []float64, origin, offset float64) (value, slope float64)
	confine  func(x, y, gain, shift, low, high []float64)
	exp      func(scale float64, x, y, constants []float64)

	deal       func(x, y []float64, step int)
	interleave func(x []float64, xRow int, y []float64, yRow int)
}

// kernels is the fastest set that this processor runs.
var kernels = supportedKernels()[0]

var portableKernels = kernelSet{
	name:        "portable",
	tileRows:    4,
	tileColumns: 2,
	tile:        tile,
	dot:         dot,
	axpy:        axpy,
	rotate:      rotate,
	fourRows:    fourRows,
	poles:       poles,
	confine:     confine,
	exp:         exp,
	deal:        deal,
	interleave:  interleave,
}

// tile adds alpha·A·B to the tile of the product at c, whose rows are cRow apart.
// A[i, k] is a[i·aRow + k·aStep] and b is packed, one row of the tile after another.
// The amd64 assembly prefetches soon[k·soonStep], whether or not that is within bounds.
func tile(depth int, alpha float64, a []float64, aRow, aStep int, b, c []float64, cRow int, _ []float64, _ int) {
	var s00, s01, s10, s11, s20, s21, s30, s31 float64
	length := (depth-1)*aStep + 1
	a0, a1, a2, a3 := a[:length], a[aRow:][:length], a[2*aRow:][:length], a[3*aRow:][:length]
	for at := 0; uint(at) < uint(len(a0)) && len(b) >= 2; at, b = at+aStep, b[2:] {
		b0, b1 := b[0], b[1]
		s00, s01 = s00+a0[at]*b0, s01+a0[at]*b1
		s10, s11 = s10+a1[at]*b0, s11+a1[at]*b1
		s20, s21 = s20+a2[at]*b0, s21+a2[at]*b1
		s30, s31 = s30+a3[at]*b0, s31+a3[at]*b1
	}
	for i, sums := range [4][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}} {
		c[i*cRow] += alpha * sums[0]
		c[i*cRow+1] += alpha * sums[1]
	}
}

func dot(x, y []float64) (sum float64) {
	for i, value := range x {
		sum += value * y[i]
	}
	return sum
}

func axpy(alpha float64, x, y []float64) {
	for i, value := range x {
		y[i] += alpha * value
	}
}

func rotate(x, y []float64, cos, sin float64) {
	for i := range x {
		x[i], y[i] = cos*x[i]+sin*y[i], cos*y[i]-sin*x[i]
	}
}

// fourRows adds A·x to dots and Aᵀ·weights to y in one pass over the
// 4 × len(x) matrix A, whose rows are aRow apart.
func fourRows(a []float64, aRow int, weights, x, y, dots []float64) {
	a0, a1, a2, a3 := a[:len(x)], a[aRow:][:len(x)], a[2*aRow:][:len(x)], a[3*aRow:][:len(x)]
	w0, w1, w2, w3 := weights[0], weights[1], weights[2], weights[3]
	d0, d1, d2, d3 := dots[0], dots[1], dots[2], dots[3]
	for j, value := range x {
		d0, d1, d2, d3 = d0+a0[j]*value, d1+a1[j]*value, d2+a2[j]*value, d3+a3[j]*value
		y[j] += w0*a0[j] + w1*a1[j] + w2*a2[j] + w3*a3[j]
	}
	dots[0], dots[1], dots[2], dots[3] = d0, d1, d2, d3
}

// poles returns Σ y²/(x − λ) and its derivative at λ = origin + offset. The
// two parts of λ are subtracted in turn, which keeps small gaps accurate.
func poles(x, y []float64, origin, offset float64) (value, slope float64) {
	for i, pole := range x {
		ratio := y[i] / (pole - origin - offset)
		value += ratio * y[i]
		slope += ratio * ratio
	}
	return value, slope
}

func confine(x, y, gain, shift, low, high []float64) {
	for j, value := range x {
		y[j] = min(max(gain[j]*value+shift[j], low[j]), high[j])
	}
}

// deal copies x to y in runs as wide as a tile, which begin step apart.
func deal(x, y []float64, step int) {
	for at := 0; len(x) >= 2; at, x = at+step, x[2:] {
		y[at], y[at+1] = x[0], x[1]
	}
}

// interleave writes to y the transpose of the four rows that begin with x, whose length is a multiple of 4.
func interleave(x []float64, xRow int, y []float64, yRow int) {
	b, c, d := x[xRow : xRow+len(x)][:len(x)], x[2*xRow : 2*xRow+len(x)][:len(x)], x[3*xRow : 3*xRow+len(x)][:len(x)]
	for i := range x {
		four := (*[4]float64)(y[i*yRow:])
		four[0], four[1], four[2], four[3] = x[i], b[i], c[i], d[i]
	}
}
