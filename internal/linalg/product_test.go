package linalg

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestProductsMatchGonum(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		shapes := [][3]int{{1, 1, 1}, {8, 256, 24}, {1, 600, 1}, {300, 1, 300}, {263, 270, 250}, {20, 30, 1000}, {700, 300, 25}}
		for range 60 {
			shapes = append(shapes, [3]int{1 + random.IntN(35), 1 + random.IntN(35), 1 + random.IntN(60)})
		}
		for _, shape := range shapes {
			for _, a := range bothLayouts(random, shape[0], shape[1]) {
				for _, b := range bothLayouts(random, shape[1], shape[2]) {
					want := gonumProduct(a, b)
					checkClose(t, "Mul", Mul(a, b), want, 1e-12)

					whole := mat.NewDense(shape[0]+9, shape[2]+25, normals(random, (shape[0]+9)*(shape[2]+25)))
					wantWhole := mat.DenseCopyOf(whole)
					inside := Block(wantWhole, 1, shape[0]+1, 1, shape[2]+1)
					inside.Apply(func(i, j int, value float64) float64 { return value - 0.5*want.At(i, j) }, inside)
					MulAdd(Block(whole, 1, shape[0]+1, 1, shape[2]+1), -0.5, a, b)
					checkClose(t, "MulAdd", whole, wantWhole, 1e-12)
				}
				checkClose(t, "Copy", Copy(a), a, 0)
			}
		}
	})
}

func TestGramMatchesGonum(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for _, shape := range [][2]int{{1, 1}, {5, 9}, {40, 25}, {3, 97}, {1100, 13}, {30, 500}} {
			for _, a := range bothLayouts(random, shape[0], shape[1]) {
				gram, want := Gram(a), gonumProduct(a.T(), a)
				checkClose(t, "Gram", gram, want, 1e-11)
				AddGram(gram, a)
				want.Scale(2, want)
				checkClose(t, "AddGram", gram, want, 1e-11)
				checkClose(t, "its mirror image", gram.T(), gram, 0)
				SubtractGram(gram, a)
				checkClose(t, "SubtractGram", gram, gonumProduct(a.T(), a), 1e-11)

				basis := framed(random, 2*shape[1], 7)
				var both mat.Dense
				both.Augment(a, a)
				image := gonumProduct(&both, basis)
				gram, _ = Regram(a, a)(basis)
				checkClose(t, "Regram", gram, gonumProduct(image.T(), image), 1e-9)
			}
		}
	})
}

func TestVectorKernelsMatchGonum(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for n := range 75 {
			// The last entry of each is beyond the vector, and must be left alone.
			x, y := normals(random, n+1), normals(random, n+1)
			wantX, wantY := slices.Clone(x), slices.Clone(y)
			checkCloseValues(t, "Dot", []float64{Dot(x[:n], y[:n])}, []float64{floats.Dot(x[:n], y[:n])}, 1e-13)
			Axpy(0.3, x[:n], y[:n])
			floats.AddScaled(wantY[:n], 0.3, x[:n])
			checkCloseValues(t, "Axpy", y, wantY, 1e-14)
			Rotate(x[:n], y[:n], 0.6, 0.8)
			blas64.Implementation().Drot(n, wantX, 1, wantY, 1, 0.6, 0.8)
			checkCloseValues(t, "Rotate", slices.Concat(x, y), slices.Concat(wantX, wantY), 1e-14)

			value, slope := kernels.poles(x[:n], y[:n], 10, 0.5)
			wantValue, wantSlope := poles(x[:n], y[:n], 10.5, 0)
			checkCloseValues(t, "poles", []float64{value, slope}, []float64{wantValue, wantSlope}, 1e-13)

			gain, shift := normals(random, n), normals(random, n)
			Confine(x[:n], y, gain, shift, slices.Repeat([]float64{-1}, n), slices.Repeat([]float64{0.5}, n))
			for j := range n {
				wantY[j] = math.Min(math.Max(gain[j]*x[j]+shift[j], -1), 0.5)
			}
			checkCloseValues(t, "Confine", y, wantY, 1e-14)

			for _, scale := range []float64{0, -1, 120, 900} {
				Exp(scale, x[:n], y, maxAbs(x))
				for j, value := range x[:n] {
					if want := math.Exp(scale * value); y[j] != want && !(math.Abs(y[j]/want-1) < 1e-15) {
						t.Errorf("Exp gives %v for %v, want %v", y[j], scale*value, want)
					}
				}
			}
		}
	})
}

func TestSymmetricProductMatchesGonum(t *testing.T) {
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{1, 2, 3, 4, 5, 8, 11, 12, 13, 38, sharedSize + 3} {
			upper, x, y := mat.NewDense(n, n, normals(random, n*n)), normals(random, n), normals(random, n)
			var want mat.VecDense
			want.MulVec(mat.NewSymDense(n, upper.RawMatrix().Data), mat.NewVecDense(n, x))
			MulSymmetric(y, upper, x)
			checkCloseValues(t, "MulSymmetric", y, want.RawVector().Data, 1e-12)
			newSymmetricMultiplier(n).multiply(y, viewOf(upper), x)
			checkCloseValues(t, "in bands", y, want.RawVector().Data, 1e-12)
		}
	})
}

func TestMaxAbs(t *testing.T) {
	for n := 1; n < 12; n++ {
		for at := range n {
			for _, value := range []float64{-7, math.Inf(-1), math.NaN()} {
				a := mat.NewDense(2, n, slices.Repeat([]float64{3}, 2*n))
				a.Set(0, at, value)
				if got := MaxAbs(a); !floats.Same([]float64{got}, []float64{math.Abs(value)}) {
					t.Errorf("got %v with %v at %d of %d", got, value, at, n)
				}
			}
		}
	}
}

func TestResultsAreTheSameBytesForAnyThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	onEveryKernelSet(t, func(t *testing.T, random *rand.Rand) {
		a := framed(random, 410, 275)
		var want []*mat.Dense
		for _, threads := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(threads)
			u, _, v, err := SVD(a)
			if err != nil {
				t.Fatal(err)
			}
			q, r := QR(a)
			got := []*mat.Dense{u, v, q, r, Mul(a, a.T())}
			if want == nil {
				want = got
			}
			for i := range got {
				checkClose(t, "against one thread", got[i], want[i], 0)
			}
		}
	})
}
