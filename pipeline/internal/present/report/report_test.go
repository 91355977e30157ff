package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"math"
	"path"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// render also checks what must hold for every report.
func render(t *testing.T, run *results.Run) (page string, files map[string][]byte) {
	t.Helper()
	files, err := Render(run)
	return checked(t, files, err), files
}

var leak = regexp.MustCompile(`.{0,40}(NaN|\bInf\b|%!|<img|ZgotmplZ).{0,40}`)

func checked(t *testing.T, files map[string][]byte, err error) string {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for name, content := range files {
		for _, sign := range []string{"NaN", "Inf", "%!", "<img", "Zgotmpl"} {
			if bytes.Contains(content, []byte(sign)) && leak.Match(content) {
				t.Errorf("%s holds %s", name, leak.Find(content))
			}
		}
		if name == "report.html" {
			continue
		}
		if folder, _ := path.Split(name); folder != "figures/" || seen[strings.ToLower(name)] {
			t.Errorf("unsafe or repeated name %q", name)
		}
		seen[strings.ToLower(name)] = true
		decoder := xml.NewDecoder(bytes.NewReader(content))
		for err = nil; err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) {
			t.Errorf("%s: %v", name, err)
		}
	}
	return string(files["report.html"])
}

func holds(t *testing.T, page string, want bool, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(page, text) != want {
			t.Errorf("page holds %q: %v, want %v", text, !want, want)
		}
	}
}

func TestWholeReport(t *testing.T) {
	page, files := render(t, ordinary.run())
	want := "agreement-mirna calibration centring compared features-mirna gain hazard-ratios kaplan-meier layout prediction rank-mirna roc scoreboard-mirna weights"
	if got := strings.NewReplacer("figures/", "", ".svg", "", " report.html", "").Replace(strings.Join(slices.Sorted(maps.Keys(files)), " ")); got != want {
		t.Errorf("figures are %s, want %s", got, want)
	}
	holds(t, page, true, "The first sentence.", "A warning.", "A caution.", "<b>−0.123</b>", "No estimate: too few donors", "37%",
		"Efron&#39;s method", "√2 × SE", "row thresholding at c = 2 (rank 2)", "50 bootstrap resamples", "Gain in Harrell&#39;s C, cross-study", "doi:10.1080", strings.Repeat("5e", 32),
		"0.033 (0.014, 0.053)", "<b>0.640</b>combined model; the covariates alone have 0.600", "<b>&#43;0.020</b>over the genes; 95% CI 0.000 to 0.040")
	if honest, apparent := strings.Index(page, ">Cross-study</td>"), strings.Index(page, ">Apparent (optimistic)</td>"); honest < 0 || apparent < honest {
		t.Errorf("the out-of-sample row is at %d, the apparent one at %d", honest, apparent)
	}
}

func TestSameBytesOnAnyNumberOfThreads(t *testing.T) {
	run := crowded.run()
	_, want := render(t, run)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if _, got := render(t, run); !maps.EqualFunc(got, want, bytes.Equal) {
		t.Error("a second rendering differs")
	}
}

func TestSectionsThatDoNotApply(t *testing.T) {
	for name, test := range map[string]struct {
		change          func(*results.Run)
		present, absent []string
	}{
		"no survival": {func(r *results.Run) { r.Survival, r.Config.Survival, r.Compared[0].Survival = nil, nil, nil },
			[]string{"Methods compared"}, []string{"Cox", "Gain in", "Calibration"}},
		"no holdout": {func(r *results.Run) {
			r.Cohorts[1].Roles["mirna"], r.Assays[0].Agreement, r.Assays[0].Scan = plan.Recipient, nil, nil
			for i := range r.Assays[0].Scoreboard {
				r.Assays[0].Scoreboard[i].Cohort, r.Assays[0].Scoreboard[i].Evidence = results.CrossValidation, results.AmongDonors
			}
		}, []string{"cross-validation among the donors"}, []string{"Hatched", "withheld", "Imputed against", "‖D‖"}},
		"nothing out of sample": {func(r *results.Run) { r.Survival.OutOfSample = "" },
			[]string{"Gain in C from the imputed components, apparent (optimistic)"}, []string{"√2", "row in bold"}},
		"nothing fitted": {func(r *results.Run) { r.Survival, r.Compared = &results.Survival{}, nil },
			nil, []string{"Hazard ratios", "Gain in", "Methods compared"}},
		"no components": {func(r *results.Run) {
			r.Survival.Screens[0].Components, r.Survival.Bootstrap = nil, nil
		}, []string{"C (SE)"}, []string{"from the imputed components", "Gain (95", "Full C"}},
		"one cohort": {func(r *results.Run) { r.Survival.Models = r.Survival.Models[:3] },
			[]string{"fitted to the recipients with"}, []string{">All recipients</text>", "were pooled"}},
		"other settings": {func(r *results.Run) {
			r.Config.Scale, r.Config.Impute.Rank = true, 2
			r.Config.Survival = &config.Survival{Ties: "breslow", Ridge: 0.5, Tau: 1000, ScreenP: 1,
				Score: config.Score{Method: "none"}, Covariates: []config.Covariate{{Name: "age"}, {Name: "stage"}}}
		}, []string{"Breslow&#39;s method for ties and a ridge penalty of 0.5", "held age and stage;", "up to 1,000 days", "and scaled", "fixed rank", "all target features"},
			[]string{"Efron", "gene score", "thresholding"}},
	} {
		t.Run(name, func(t *testing.T) {
			run := ordinary.run()
			test.change(run)
			page, _ := render(t, run)
			holds(t, page, true, test.present...)
			holds(t, page, false, test.absent...)
		})
	}
}

// setFloats overwrites every float64 that can be reached from v.
func setFloats(v reflect.Value, x float64) {
	switch v.Kind() {
	case reflect.Float64:
		v.SetFloat(x)
	case reflect.Pointer:
		setFloats(v.Elem(), x)
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			setFloats(v.Index(i), x)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; name != "Config" && name != "Horizon" {
				setFloats(v.Field(i), x)
			}
		}
	default:
	}
}

func TestUndefinedAndExtremeNumbers(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1e300, -1e-300} {
		run, collection := ordinary.run(), madeUpCollection()
		setFloats(reflect.ValueOf(run), x)
		setFloats(reflect.ValueOf(collection), x)
		render(t, run)
		files, err := RenderCollection(collection)
		checked(t, files, err)
	}
}

func TestLargeInputsGiveASmallPage(t *testing.T) {
	page, _ := render(t, madeUp{ordinary.studies, ordinary.assays, 25_000, 485_000}.run())
	holds(t, page, true, "2,500 of the 100,000 samples are drawn", "best 6,000 of 485,000", `["miR-5999",`)
	holds(t, page, false, `["miR-6000",`)
	if len(page) > 1<<20 {
		t.Errorf("the page has %d bytes", len(page))
	}
}

func TestBestFeaturesMatchAFullSort(t *testing.T) {
	var features []results.FeatureAccuracy
	for i := range 101 {
		features = append(features, results.FeatureAccuracy{R2: float64(i * 37 % 101)}, results.FeatureAccuracy{R2: math.NaN()})
	}
	got := pick.Each(bestFeatures(features, 4), func(f results.FeatureAccuracy) float64 { return f.R2 })
	if !slices.Equal(got, []float64{100, 99, 98, 97}) {
		t.Errorf("got %v", got)
	}
}

func TestNumbersAtRisk(t *testing.T) {
	curve := results.Curve{Curve: survival.Curve{Time: []float64{10, 20, 30}, AtRisk: []int{5, 3, 1}}}
	for day, want := range map[float64]int{0: 5, 10: 5, 11: 3, 30: 1, 31: 0} {
		if got := atRisk(curve, day); got != want {
			t.Errorf("day %g: %d at risk, want %d", day, got, want)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, test := range [][2]string{
		{three(-0.0004), "0.000"}, {three(-0.25), "−0.250"}, {signed(0.0336), "+0.034"}, {precise(-0.000123), "−0.00012"},
		{pValue(0.0009), "<0.001"}, {pValue(math.NaN()), "–"},
		{hazardRatio(around(math.Log(2), 5)), "2.00 (<0.01, >999)"}, {hazardRatio(around(0, 0.01)), "1.000 (0.981, 1.020)"},
		{capital("é"), "É"}, {list([]string{"a", "b", "c"}), "a, b and c"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

func TestCollection(t *testing.T) {
	collection := madeUpCollection()
	files, err := RenderCollection(collection)
	holds(t, checked(t, files, err), true, "15 runs in 3 groups", "Auto does better.", "0.045 to 0.065", "3 of 4", "Gain in C over runs")
	for i := range collection.Groups {
		collection.Groups[i].Spreads = collection.Groups[i].Spreads[:1]
	}
	files, err = RenderCollection(collection)
	holds(t, checked(t, files, err), false, "Survival prediction")
	if files["figures/r2.svg"] == nil || len(files) != 2 {
		t.Errorf("files are %v", slices.Sorted(maps.Keys(files)))
	}
}

func BenchmarkRender(b *testing.B) {
	run := madeUp{[]string{"A", "B", "C", "D", "E"}, ordinary.assays, 150, 800}.run() // the ovarian data's size
	run.Exclusions = slices.Repeat(run.Exclusions, 50_000)
	for b.Loop() {
		if _, err := Render(run); err != nil {
			b.Fatal(err)
		}
	}
}
