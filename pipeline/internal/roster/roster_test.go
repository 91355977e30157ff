package roster

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
)

// population draws patients whose logged values are three shared factors and some noise.
type population struct {
	random   *rand.Rand
	loadings [][4]float64 // by feature; the last is its mean
	noise    float64
}

func newPopulation(seed uint64, features int, noise float64) population {
	p := population{random: rand.New(rand.NewPCG(seed, 0)), noise: noise}
	for range features {
		normal := p.random.NormFloat64
		p.loadings = append(p.loadings, [4]float64{normal() / 2, normal() / 2, normal() / 2, 8 + normal()})
	}
	return p
}

func (p population) draw(samples int, idFormat string) Patients {
	values := mat.NewDense(samples, len(p.loadings), nil)
	normal := p.random.NormFloat64
	for i := range samples {
		a, b, c := normal(), normal(), normal()
		for j, l := range p.loadings {
			values.Set(i, j, a*l[0]+b*l[1]+c*l[2]+l[3]+p.noise*normal())
		}
	}
	return Patients{Columns: pick.All(len(p.loadings)), Values: values}.named(idFormat)
}

func (p Patients) named(idFormat string) Patients {
	p.IDs = nil
	for i := range p.Values.RawMatrix().Rows {
		p.IDs = append(p.IDs, []string{fmt.Sprintf(idFormat, i+1)})
	}
	return p
}

func (p Patients) changed(change func(float64) float64) Patients {
	values := new(mat.Dense)
	values.Apply(func(_, _ int, x float64) float64 { return change(x) }, p.Values)
	p.Values = values
	return p
}

func (p Patients) withRows(rows []int) Patients {
	return Patients{IDs: pick.At(p.IDs, rows), Columns: p.Columns, Values: linalg.TakeRows(p.Values, rows)}
}

func (p Patients) withColumns(columns []int) Patients {
	return Patients{IDs: p.IDs, Columns: columns, Values: linalg.TakeColumns(p.Values, columns)}
}

func enrol(p Patients) Roster {
	centre := cohort.CentreOf(p.Values, false)
	groups := ChooseGroups(p.Columns, centre.Mean, centre.SD)
	return New("A", "mrna", groups, p.withColumns(Features(groups)))
}

func search(r Roster, p Patients) []Finding {
	return Search([]Roster{r}, map[string]Patients{"mrna": p}, len(p.IDs))
}

func found(r Roster, p Patients) int {
	return pick.Count(search(r, p), func(f Finding) bool { return f.Cohort == "A" })
}

func TestAParityIsThatOfTheInversions(t *testing.T) {
	for want, values := range map[[2]uint64][][]float64{ // odd, known
		{0, 1}: {{1, 2, 3, 4}, {2, 1, 4, 3}, {2, 3, 1, 4}},
		{1, 1}: {{2, 1, 3, 4}, {2, 3, 4, 1}},
		{0, 0}: {{2, 1, 2, 4}, {2, 1, math.NaN(), 4}},
	} {
		for _, four := range values {
			if p := paritiesOf(four, []Group{{0, 1, 2, 3}}); [2]uint64{p.odd[0], p.known[0]} != want {
				t.Errorf("%v: got %v", four, p)
			}
		}
	}
}

func TestRenamedPatientsAreFoundByTheirValues(t *testing.T) {
	for _, features := range []int{40, 300, 2000} {
		patients := newPopulation(1, features, 0.5).draw(150, "A%d")
		r := enrol(patients)
		renamed := patients.named("new%d")
		rounded := renamed.changed(func(x float64) float64 { return math.Round(10*x) / 10 })
		most := pick.Where(patients.Columns, func(j int) bool { return j%5 > 0 })
		for name, p := range map[string]Patients{
			"one":             renamed.withRows([]int{17}),
			"reordered":       renamed.withRows([]int{90, 3, 41}),
			"unlogged":        renamed.changed(math.Exp2),
			"rounded":         rounded,
			"a fifth missing": renamed.withColumns(most),
		} {
			if got := found(r, p); got != len(p.IDs) {
				t.Errorf("%d features, %s: found %d of %d", features, name, got, len(p.IDs))
			}
		}
		if got := found(enrol(rounded.named("A%d")), renamed); features > 40 && got != len(renamed.IDs) {
			t.Errorf("%d features, trained on rounded values: found %d", features, got)
		}
	}
}

func TestOnlyTheTrainingPatientsOfAMixtureAreFound(t *testing.T) {
	all := newPopulation(2, 60, 0.5).draw(200, "S%d")
	r := enrol(all.withRows(pick.All(100)))
	for i, f := range search(r, all.withRows(pick.All(200)[97:]).named("S%d")) {
		if f.ByValues != (i < 3) || (f.Cohort != "") != (i < 3) {
			t.Errorf("sample %d: got %+v", i, f)
		}
	}
}

func TestStrangersWithTheSameIDsAreNotFound(t *testing.T) {
	var cohorts, alarms int
	for seed := range uint64(10) {
		for _, features := range []int{6, 12, 20, 30, 200} {
			for _, noise := range []float64{0.1, 0.3, 1} {
				people := newPopulation(seed, features, noise)
				r, strangers := enrol(people.draw(150, "S%d")), people.draw(100, "S%d")
				cohorts++
				if found(r, strangers) > 0 {
					alarms++
				}
			}
		}
	}
	if float64(alarms) > 2*falseShare*float64(cohorts) {
		t.Errorf("false alarms in %d of %d cohorts", alarms, cohorts)
	}
}

func TestIDsCountIfTheyAreUniqueOrTheProfilesAgree(t *testing.T) {
	people := newPopulation(3, 100, 0.5)
	for _, c := range []struct {
		trained, given string
		want           int
	}{
		{"TCGA-AB-%04d-01A", "tcga.ab.%04d", 30}, {"GSM2497%02d", "GSM2497%02d", 30},
		{"%d", "%d", 0}, {"Patient_%06d", "Patient_%06d", 0},
	} {
		if got := found(enrol(people.draw(40, c.trained)), people.draw(30, c.given)); got != c.want {
			t.Errorf("other values as %s: found %d", c.given, got)
		}
	}
	patients := people.draw(40, "%d-a")
	remeasured := patients.changed(func(x float64) float64 { return 3*x + 2*people.random.NormFloat64() })
	for _, f := range search(enrol(patients), remeasured.named("X%d.a")) {
		if f != (Finding{Cohort: "A"}) {
			t.Fatalf("on another platform: got %+v", f)
		}
	}
}

func TestARosterKeepsNeitherTheOrderOfPatientsNorTheirValues(t *testing.T) {
	patients := newPopulation(4, 40, 1).draw(2000, "S%d")
	r := enrol(patients)
	backwards := pick.All(2000)
	slices.Reverse(backwards)
	if !reflect.DeepEqual(r, enrol(patients.withRows(backwards))) {
		t.Error("the order of the patients shows")
	}
	var explained []float64
	for _, group := range r.Groups {
		odd := make([]float64, len(patients.IDs))
		for i := range odd {
			odd[i] = float64(paritiesOf(patients.Values.RawRowView(i), []Group{group}).odd[0])
		}
		for _, feature := range group {
			r := stat.Correlation(odd, mat.Col(nil, int(feature), patients.Values), nil)
			explained = append(explained, r*r)
		}
	}
	if mean := stat.Mean(explained, nil); mean > 0.01 || len(r.Groups) > 2*len(patients.Columns) {
		t.Errorf("each of %d parities explains %.3f of a feature in its group", len(r.Groups), mean)
	}
}
