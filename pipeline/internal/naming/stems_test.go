package naming

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/matrix"
)

// features reads "name=abundance name ...".
func features(text string) (f Features) {
	for field := range strings.FieldsSeq(text) {
		name, number, _ := strings.Cut(field, "=")
		abundance, err := strconv.ParseFloat(number, 64)
		if err != nil {
			abundance = math.NaN()
		}
		f.Names, f.Abundance = append(f.Names, name), append(f.Abundance, abundance)
	}
	return f
}

// outcome writes "old>new" for a change, the name for none, "-name" if set aside and "?name" for a doubt.
func outcome(t *testing.T, own Features, r Renaming) string {
	t.Helper()
	var parts []string
	var changes []Change
	for i, row := range r.Rows {
		if from, to := own.Names[row], r.Names[i]; from == to {
			parts = append(parts, to)
		} else {
			parts, changes = append(parts, from+">"+to), append(changes, Change{from, to})
		}
	}
	if !slices.Equal(changes, r.Changes) || len(setOf(r.Names)) != len(r.Names) {
		t.Errorf("names %v with changes %v", r.Names, r.Changes)
	}
	for _, aside := range r.SetAside {
		parts = append(parts, "-"+aside.ID)
	}
	for _, doubt := range r.Doubts {
		parts = append(parts, "?"+doubt.ID)
	}
	return strings.Join(parts, " ")
}

func TestByStem(t *testing.T) {
	for name, c := range map[string]struct{ own, other, want string }{
		"the abundant arm":    {"miR-21-3p=2 miR-21-5p=9", "mir-21", "miR-21-5p>mir-21 -miR-21-3p"},
		"3p may be it":        {"let-7b-3p=9 let-7b-5p=2", "let-7b", "let-7b-3p>let-7b -let-7b-5p"},
		"two loci":            {"miR-16-5p=9 miR-16-1-3p=2", "mir-16-1 mir-16-2", "miR-16-5p>mir-16-1 miR-16-5p>mir-16-2 -miR-16-1-3p"},
		"one locus's own arm": {"miR-129-5p=5 miR-129-2-3p=8", "mir-129-1 mir-129-2", "miR-129-5p>mir-129-1 miR-129-2-3p>mir-129-2"},
		"precursor to mature": {"mir-16-1=3 mir-16-2=4", "miR-16-5p=9 miR-16-2-3p=1", "mir-16-2>miR-16-5p -mir-16-1"},
		"older to current":    {"miR-22=1 miR-22*=2", "miR-22-5p=2 miR-22-3p=9", "miR-22>miR-22-3p miR-22*>miR-22-5p"},
		"current to older":    {"miR-7-5p=9 miR-7-1-3p=2", "miR-7 miR-7-1*", "miR-7-5p>miR-7 miR-7-1-3p>miR-7-1*"},
		"an abundant star":    {"miR-9=2 miR-9*=5", "mir-9", "miR-9*>mir-9 -miR-9"},
		"a lone star":         {"miR-9*=5", "mir-9", "-miR-9*"},
		"the arm left over":   {"miR-9=1 miR-9-3p=5", "miR-9-5p=8 miR-9-3p=2", "miR-9>miR-9-5p miR-9-3p"},
		"opposite arms":       {"miR-9-3p=5", "miR-9-5p=5", "-miR-9-3p"},
		"another sequence":    {"miR-181a-3p=5", "miR-181a-2-3p=5", "-miR-181a-3p"},
		"R's dots":            {"hsa.miR.1.5p hsa.miR.2. hsa.mir.3.1", "hsa-miR-1-5p hsa-miR-2* hsa-mir-3-1", "hsa.miR.1.5p>hsa-miR-1-5p hsa.miR.2.>hsa-miR-2* hsa.mir.3.1>hsa-mir-3-1"},
		"case and Affymetrix": {"HSA-MIR-1-3P hsa-miR-2-star_st", "hsa-miR-1-3p hsa-miR-2*", "HSA-MIR-1-3P>hsa-miR-1-3p hsa-miR-2-star_st>hsa-miR-2*"},
		"species":             {"mmu-miR-1 miR-2", "hsa-mir-1 hsa-mir-2", "mmu-miR-1 miR-2>hsa-mir-2"},
		"a gained letter":     {"miR-103a-3p miR-103b", "mir-103-1", "miR-103a-3p>mir-103-1 miR-103b"},
		"other genes":         {"miR-30a miR-210 U6", "mir-30b mir-21 U6", "miR-30a miR-210 U6"},
		"exact names stay":    {"mir-21=1 miR-21-5p=9", "mir-21", "mir-21 -miR-21-5p"},
		"z-scores":            {"miR-21-3p=1e-9 miR-21-5p=-1e-9", "mir-21", "-miR-21-3p -miR-21-5p"},
		"their arms unknown":  {"mir-21=5", "miR-21-3p miR-21-5p", "-mir-21"},
	} {
		own := features(c.own)
		if got := outcome(t, own, ByStem(own, features(c.other))); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestByStemServesSeveralStudiesAndSaysWhy(t *testing.T) {
	own := features("miR-1-5p=9 miR-1-3p=1 miR-2-5p=9 miR-2-3p=1")
	r := ByStem(own, features("mir-1 mir-2"), features("mir-2 miR-1-3p"))
	if got, want := outcome(t, own, r), "miR-1-5p>mir-1 miR-1-3p miR-2-5p>mir-2 -miR-2-3p"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	if got := r.SetAside[0].Reason; got != "mir-2 is taken from miR-2-5p, which is more abundant" {
		t.Errorf("the reason is %q", got)
	}
}

func sharedMatrix(t *testing.T, path string) (f Features, rows [][]float64) {
	t.Helper()
	m, _, err := matrix.ReadFile(testenv.Shared(t, "data", path), matrix.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f.Names, rows = m.Rows, slices.Collect(slices.Chunk(m.Values, len(m.Columns)))
	for _, row := range rows {
		f.Abundance = append(f.Abundance, stat.Mean(row, nil))
	}
	return f, rows
}

// The truth was matched through miRBase 22.
func TestByStemAgreesWithMiRBaseOnColon(t *testing.T) {
	cptac, values := sharedMatrix(t, "colon/CPTAC/mirna.tsv.gz")
	tcga, _ := sharedMatrix(t, "colon/TCGA/mirna.tsv.gz")
	truth, want := sharedMatrix(t, "colon/truth/CPTAC.mirna.tsv.gz")
	r := ByStem(cptac, tcga)
	agreeing := 0
	for i, name := range truth.Names {
		if at := slices.Index(r.Names, name); at < 0 {
			t.Logf("%s is not matched", name)
		} else if floats.EqualApprox(values[r.Rows[at]], want[i], 1e-3) {
			agreeing++
		} else {
			t.Logf("%s is wrongly %s", name, cptac.Names[r.Rows[at]])
		}
	}
	t.Logf("%d names are joined; %d of the truth's %d agree", len(r.Changes), agreeing, len(want))
	if agreeing < 250 {
		t.Error("want at least 250 to agree")
	}
}
