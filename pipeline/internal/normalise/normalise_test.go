package normalise

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var nan = math.NaN()

func stored(t *testing.T, name string) (samples [][]float64) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name+".tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var sample []float64
		for cell := range strings.FieldsSeq(line) {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			sample = append(sample, x)
		}
		samples = append(samples, sample)
	}
	return samples
}

// stream reuses one slice, as a reader of a large file would.
func stream(samples [][]float64) Samples {
	return func(yield func([]float64, error) bool) {
		var buffer []float64
		for _, sample := range samples {
			if buffer = append(buffer[:0], sample...); !yield(buffer, nil) {
				return
			}
		}
	}
}

// learnt returns a reference that has been through JSON, as a model's has.
func learnt(t testing.TB, method Method, samples [][]float64) (r Reference) {
	t.Helper()
	original, err := Learn(method, stream(samples))
	text, marshalErr := json.Marshal(original)
	if err := errors.Join(err, marshalErr, json.Unmarshal(text, &r)); err != nil {
		t.Fatal(err)
	}
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	return r
}

func expect(t *testing.T, r Reference, sample, want []float64) {
	t.Helper()
	got := slices.Clone(sample)
	if err := r.Apply(got); err != nil {
		t.Fatal(err)
	}
	for j, x := range want {
		if math.IsNaN(x) != math.IsNaN(got[j]) || math.Abs(got[j]-x) > 1e-8*max(1, math.Abs(x)) {
			t.Fatalf("%s: feature %d is %v, want %v", r.Method, j, got[j], x)
		}
	}
}

// The expected values are from testdata/make.R.
func TestAgreesWithR(t *testing.T) {
	for method, cases := range map[Method][]string{
		CPM:      {"deep", "tied", "sparse", "expected"},
		TMM:      {"deep", "tied", "sparse", "expected"},
		Quantile: {"gaps", "sparse", "expected"},
		Rank:     {"gaps"},
	} {
		for _, name := range cases {
			t.Run(name+" "+string(method), func(t *testing.T) {
				samples := stored(t, name)
				r := learnt(t, method, samples)
				for i, want := range stored(t, name+"."+string(method)) {
					expect(t, r, samples[i], want)
				}
			})
		}
	}
}

func TestEmptySamplesAndFeaturesChangeNothing(t *testing.T) {
	samples, want := stored(t, "deep"), stored(t, "deep.tmm")
	for i := range samples {
		samples[i], want[i] = append(samples[i], nan), append(want[i], nan)
	}
	zeros, gaps := make([]float64, len(want[0])), slices.Repeat([]float64{nan}, len(want[0]))
	r := learnt(t, TMM, append([][]float64{zeros, gaps}, samples...))
	expect(t, r, zeros, zeros)
	expect(t, r, gaps, gaps)
	for i := range samples {
		expect(t, r, samples[i], want[i])
	}
}

func TestTMMFollowsFeaturesIntoAnotherFile(t *testing.T) {
	// Libraries in proportion have factors of 1, so the four features are 10% to 40% of a million,
	// and stay so however abundant a new feature is.
	r := learnt(t, TMM, [][]float64{{10, 20, 30, 40}, {30, 60, 90, 120}})
	expect(t, r.Reordered([]int{3, -1, 0, 1}), []float64{8, 100, 2, 4}, []float64{4e5, 5e6, 1e5, 2e5})
	if r.Apply([]float64{1, 2}) == nil {
		t.Error("a sample of another length was accepted")
	}
}

func TestQuantilesServeSamplesOfAnyLength(t *testing.T) {
	r := learnt(t, Quantile, [][]float64{{1, 3, 8}, {nan, nan, nan}, {12, 5, 3}}) // 2, 4, 10
	expect(t, r, []float64{5, 4, 3, 2, 1}, []float64{10, 7, 4, 3, 2})
	expect(t, r, []float64{nan, 99}, []float64{nan, 4})
}

func TestErrors(t *testing.T) {
	unreadable := errors.New("unreadable")
	for _, method := range []Method{TMM, Quantile} {
		if _, err := Learn(method, func(yield func([]float64, error) bool) { yield(nil, unreadable) }); !errors.Is(err, unreadable) {
			t.Errorf("%s: got %v, want the reader's error", method, err)
		}
		if _, err := Learn(method, stream([][]float64{{nan}})); !errors.Is(err, errNoValues) {
			t.Errorf("%s of gaps: got %v", method, err)
		}
		if (Reference{Method: method}).Check() == nil {
			t.Errorf("%s: an empty reference passes", method)
		}
	}
	if _, err := Learn(TMM, stream([][]float64{{1, -1}})); !errors.Is(err, ErrNegative) {
		t.Errorf("TMM of a negative value: got %v", err)
	}
	if err := (Reference{Method: CPM}).Apply([]float64{1, -1}); !errors.Is(err, ErrNegative) {
		t.Errorf("CPM of a negative value: got %v", err)
	}
	if _, err := Learn("tpm", nil); err == nil {
		t.Error("an unknown method passes")
	}
}

func TestMValue(t *testing.T) {
	for beta, want := range map[float64]float64{0.5: 0, 0.8: 2, 0.2: -2, 0: -math.Log2(999), 1: math.Log2(999)} {
		if got := MValue(beta); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("MValue(%v) = %v, want %v", beta, got, want)
		}
	}
	if !math.IsNaN(MValue(nan)) {
		t.Error("a gap was filled")
	}
}

func BenchmarkApply(b *testing.B) {
	samples := simulated{features: 20000, level: 5, spread: 3, depth: 1, value: poisson}.draw()[:3]
	for _, method := range []Method{CPM, TMM, Quantile, Rank} {
		r := learnt(b, method, samples)
		b.Run(string(method), func(b *testing.B) {
			for b.Loop() {
				_ = r.Apply(slices.Clone(samples[0]))
			}
		})
	}
}
