package linalg

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// spectra give value j of n, descending from 1 or all zero.
var spectra = map[string]func(j, n int) float64{
	"even":         func(j, n int) float64 { return 1 - float64(j)/float64(n) },
	"equal":        func(_, _ int) float64 { return 1 },
	"zero":         func(_, _ int) float64 { return 0 },
	"clustered":    func(j, _ int) float64 { return 1/float64(1+j/7) - 1e-15*float64(j) },
	"nearly equal": func(j, _ int) float64 { return 1 - 1e-10*float64(j) },
	"power":        func(j, _ int) float64 { return math.Pow(float64(j+1), -2) },
	"geometric":    func(j, n int) float64 { return math.Pow(1e-20, float64(j)/float64(n)) },
	"rank 3":       func(j, _ int) float64 { return max(0, 1-float64(j)/3) },
	"two scales":   func(j, _ int) float64 { return math.Pow(1e-9, float64(min(j/4, 1))) / float64(j+1) },
}

func valuesOf(spectrum func(j, n int) float64, n int) []float64 {
	values := make([]float64, n)
	for j := range values {
		values[j] = spectrum(j, n)
	}
	return values
}

func checkEigen(t *testing.T, name string, sym *mat.Dense) {
	t.Helper()
	n, _ := sym.Dims()
	var oracle mat.EigenSym
	oracle.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(sym).RawMatrix().Data), false)
	want := oracle.Values(nil)
	slices.Reverse(want)
	tolerance := 5e-14 * maxAbs(want)
	values, vectors, err := Eigen(sym)
	if err != nil {
		t.Fatal(err)
	}
	checkCloseValues(t, name+": values", values, want, tolerance)
	checkCloseValues(t, name+": largest", []float64{LargestEigenvalue(Copy(sym))}, want[:1], tolerance)
	checkOrthonormal(t, name, vectors, 2e-14)
	checkClose(t, name+": V·Λ·Vᵀ", gonumProduct(vectors, diagonalOf(values), vectors.T()), sym, tolerance)
	if !slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) }) {
		t.Errorf("%s: the values do not descend", name)
	}
}

func TestEigenMatchesGonum(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{1, 2, 3, 5, 17, 32, 33, 65, 140} {
			q := orthonormal(random, n, n)
			for name, spectrum := range spectra {
				checkEigen(t, name, gonumProduct(q, diagonalOf(valuesOf(spectrum, n)), q.T()))
			}
			var sym, scaled mat.Dense
			a := framed(random, n, n)
			sym.Add(a, a.T())
			checkEigen(t, "indefinite", &sym)
			_, want, _ := Eigen(&sym)
			for _, scale := range []float64{0x1p-900, 0x1p900} {
				scaled.Scale(scale, &sym)
				_, vectors, _ := Eigen(&scaled)
				checkClose(t, "vectors at another scale", vectors, want, 0)
			}
		}
	})
}

func TestEigenOnHardTridiagonalMatrices(t *testing.T) {
	// Each gives diagonal entry i and the one beside it.
	cases := map[string]func(i float64) (float64, float64){
		"Wilkinson":         func(i float64) (float64, float64) { return math.Abs(i - 52), 1 },
		"second difference": func(float64) (float64, float64) { return 2, -1 },
		"diagonal":          func(i float64) (float64, float64) { return math.Mod(i, 5), 0 },
		"no diagonal":       func(i float64) (float64, float64) { return 0, math.Sqrt((i + 1) * (104 - i)) },
		"graded":            func(i float64) (float64, float64) { return math.Pow(1e-3, i), math.Pow(1e-3, i+0.5) },
		"glued Wilkinson": func(i float64) (float64, float64) {
			return math.Abs(math.Mod(i, 21) - 10), math.Pow(1e-9, math.Floor(math.Mod(i, 21)/20))
		},
	}
	onEveryKernelSet(t, func(t *testing.T, _ *rand.Rand) {
		const n = 105
		for name, entries := range cases {
			sym := mat.NewSymDense(n, nil)
			for i := range n {
				diagonal, beside := entries(float64(i))
				sym.SetSym(i, min(i+1, n-1), beside)
				sym.SetSym(i, i, diagonal)
			}
			checkEigen(t, name, mat.DenseCopyOf(sym))
		}
	})
}

func TestSVDRecoversKnownValues(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for _, shape := range [][2]int{{1, 1}, {1, 6}, {6, 1}, {30, 30}, {130, 70}, {25, 90}} {
			n := min(shape[0], shape[1])
			left, right := orthonormal(random, shape[0], n), orthonormal(random, shape[1], n)
			for name, spectrum := range spectra {
				want := valuesOf(spectrum, n)
				a := gonumProduct(left, diagonalOf(want), right.T())
				checkCloseValues(t, name+": norm", []float64{SpectralNorm(a)}, want[:1], 1e-13)
				for _, k := range []int{1, 2, 5, 1000} {
					checkLeading(t, name, a, k, want[:min(k, n)])
				}
			}
		}
	})
}

func TestLanczosFindsRepeatedValuesWithoutAGramMatrix(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const n = 3*stepsPerGram + 1
	// A diagonal matrix, reflected from each side, keeps its singular values.
	a := mat.NewDense(n+5, n, nil)
	want := valuesOf(func(j, _ int) float64 { return 1 / float64(1+j/2) }, n)
	for j, value := range want {
		a.Set(j, j, value)
	}
	left, right := framed(random, n+5, 1), framed(random, n, 1)
	MulAdd(a, -2/Gram(left).At(0, 0), left, Mul(left.T(), a))
	MulAdd(a, -2/Gram(right).At(0, 0), Mul(a, right), right.T())
	for _, layout := range []*mat.Dense{a, Copy(a.T())} {
		checkLeading(t, "pairs", layout, 3, want[:3])
	}
	for _, layout := range []mat.Matrix{a, Copy(a.T()).T()} {
		if _, ok := fewSingular(layout, 3); !ok {
			t.Error("Lanczos declined")
		}
	}
}

// A repeated value may make it decline, but never skip a pair.
func TestFewSingularIsRightOrDeclines(t *testing.T) {
	const n, k = 240, 16
	basis := orthonormal(rand.New(rand.NewPCG(5, 6)), n, n)
	for name, spectrum := range spectra {
		want := valuesOf(spectrum, n)
		gram := Gram(gonumProduct(diagonalOf(want), basis.T()))
		found, ok := FewSingular(gram, k)
		if !ok {
			if name == "power" || name == "geometric" {
				t.Errorf("%s: declined", name)
			}
			continue
		}
		checkCloseValues(t, name+": values", found.Values, want[:k], 1e-10)
		checkOrthonormal(t, name, found.Vectors, 1e-11)
		scaled := gonumProduct(found.Vectors, diagonalOf(want[:k]), diagonalOf(want[:k]))
		checkClose(t, name+": G·V", gonumProduct(gram, found.Vectors), scaled, 1e-11)
	}
}

func checkLeading(t *testing.T, name string, a *mat.Dense, k int, want []float64) {
	t.Helper()
	u, s, v, err := Leading(a, k)
	if err != nil {
		t.Fatal(err)
	}
	checkCloseValues(t, name+": values", s, want, 1e-12)
	checkOrthonormal(t, name+": U", u, 1e-11)
	checkOrthonormal(t, name+": V", v, 1e-11)
	checkClose(t, name+": A·V", gonumProduct(a, v), gonumProduct(u, diagonalOf(s)), 1e-12)
	checkClose(t, name+": Aᵀ·U", gonumProduct(a.T(), u), gonumProduct(v, diagonalOf(s)), 1e-12)
}

func TestDecompositionsRefuseWhatIsNotFinite(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		a := mat.NewDense(2, 2, []float64{1, 0, 0, bad})
		_, _, eigenErr := Eigen(a)
		_, _, _, svdErr := SVD(a)
		if _, ok := Cholesky(a); ok || eigenErr == nil || svdErr == nil || !math.IsNaN(SpectralNorm(a)) {
			t.Errorf("%v was accepted", bad)
		}
	}
}

func TestQR(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for _, shape := range [][2]int{{1, 1}, {9, 1}, {1, 9}, {17, 17}, {20, 45}, {300, 40}, {230, 200}} {
			repeated := gonumProduct(framed(random, shape[0], 2), framed(random, 2, shape[1]))
			tiny, huge := Copy(repeated), Copy(repeated)
			tiny.Scale(1e-200, tiny)
			huge.Scale(1e200, huge)
			for _, a := range append(bothLayouts(random, shape[0], shape[1]), repeated, tiny, huge, mat.NewDense(shape[0], shape[1], nil)) {
				q, r := QR(a)
				checkOrthonormal(t, "QR", q, 5e-14)
				checkClose(t, "Q·R", gonumProduct(q, r), a, 5e-14*MaxAbs(Copy(a)))
				for i := range r.RawMatrix().Rows {
					if maxAbs(r.RawRowView(i)[:i]) != 0 {
						t.Fatalf("row %d of R is not zero before the diagonal", i)
					}
				}
			}
		}
	})
}

func TestCholeskyAndSolvesMatchGonum(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{1, 2, 16, 17, 50, 131} {
			a := framed(random, 2*n+3, n)
			sym := gonumProduct(a.T(), a)
			var oracle mat.Cholesky
			oracle.Factorize(mat.NewSymDense(n, sym.RawMatrix().Data))
			upper, ok := Cholesky(sym)
			if !ok {
				t.Fatalf("a positive definite matrix of order %d was refused", n)
			}
			checkClose(t, "Cholesky", upper, oracle.RawU(), 1e-12)

			x := framed(random, n, 29)
			b := gonumProduct(upper, x)
			SolveUpper(upper, b)
			checkClose(t, "SolveUpper", b, x, 1e-12)
			b = gonumProduct(upper.T(), x)
			SolveUpperTransposed(upper, b)
			checkClose(t, "SolveUpperTransposed", b, x, 1e-12)

			last := upper.At(n-1, n-1)
			sym.Set(n-1, n-1, sym.At(n-1, n-1)-1.001*last*last)
			if _, ok := Cholesky(sym); ok {
				t.Errorf("an indefinite matrix of order %d was accepted", n)
			}
		}
	})
}
