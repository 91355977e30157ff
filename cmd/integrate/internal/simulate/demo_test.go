package simulate

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/linalg"
)

func readCells(path ...string) (cells [][]string) {
	for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(path...))))) {
		cells = append(cells, strings.Fields(line))
	}
	return cells
}

// logged returns an assay as samples × features, on the log scale and centred.
func logged(cells [][]string) *mat.Dense {
	x := mat.NewDense(len(cells[0])-1, len(cells)-1, nil)
	for j, row := range cells[1:] {
		var mean float64
		for i, cell := range row[1:] {
			x.Set(i, j, math.Log2(1+must(strconv.ParseFloat(cell, 64))))
			mean += x.At(i, j) / float64(len(row)-1)
		}
		for i := range row[1:] {
			x.Set(i, j, x.At(i, j)-mean)
		}
	}
	return x
}

func TestDemoHasThePapersSizes(t *testing.T) {
	dir := filepath.Dir(must(WriteDemo(t.TempDir(), 1)))
	studiesWithGene := map[string]int{}
	for study, samples := range map[string]int{"SYN-A": 552, "SYN-B": 285, "SYN-C": 185, "SYN-D": 126} {
		genes, clinical := readCells(dir, study, "mrna.tsv"), readCells(dir, study, "clinical.tsv")
		if len(genes[0])-1 != samples || len(clinical)-1 != samples {
			t.Errorf("%s has %d samples and %d patients, want %d", study, len(genes[0])-1, len(clinical)-1, samples)
		}
		for _, row := range genes[1:] {
			studiesWithGene[row[0]]++
		}
	}
	shared := 0
	for _, studies := range studiesWithGene {
		shared += studies / 4
	}
	targets, held := readCells(dir, "SYN-A", "mirna.tsv"), readCells(dir, "SYN-A", "holdout.txt")
	if shared != 426 || len(studiesWithGene) == shared || len(targets)-1 != 799 || len(held) != 322 {
		t.Errorf("%d of %d genes shared, %d miRNAs and %d held out", shared, len(studiesWithGene), len(targets)-1, len(held))
	}

	x, y := logged(readCells(dir, "SYN-A", "mrna.tsv")), logged(targets)
	model := must(impute.SMC{}.Fit(must(impute.NewProblem(impute.Blocks{
		A11: linalg.Rows(x, 0, 230), A12: linalg.Rows(y, 0, 230), A21: impute.InMemory(linalg.Rows(x, 230, 552)),
	}))))
	if model.Rank != len(demoFactors) {
		t.Errorf("SMC finds rank %d in data with %d factors", model.Rank, len(demoFactors))
	}
}

func TestDemoKeepsAnEditedConfig(t *testing.T) {
	dir := t.TempDir()
	edited := strings.Replace(fmt.Sprintf(demoConfig, 1), "method: smc", "method: auto", 1)
	if err := writeFiles(dir, map[string][]byte{configName: []byte(edited)}); err != nil {
		t.Fatal(err)
	}
	if _, err := WriteDemo(dir, 1); !fault.Is(err) {
		t.Errorf("error %v, want a refusal", err)
	}
	if len(must(os.ReadDir(dir))) != 1 || string(must(os.ReadFile(filepath.Join(dir, configName)))) != edited {
		t.Error("the folder changed")
	}
}

func TestDemoDependsOnItsSeed(t *testing.T) {
	dir := t.TempDir()
	last := func(seed uint64) []byte {
		must(WriteDemo(dir, seed))
		return must(os.ReadFile(filepath.Join(dir, "SYN-D", "clinical.tsv")))
	}
	if first := last(1); !bytes.Equal(first, last(1)) || bytes.Equal(first, last(2)) {
		t.Error("the same seed should give the same studies, and another seed others")
	}
}
