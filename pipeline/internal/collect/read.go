package collect

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// summaryFormat is the newest format_version of summary.json that can be read.
const summaryFormat = 1

// run is what is kept of one result folder.
type run struct {
	results.CollectedRun
	settings settings
}

func (r *run) add(q results.Quantity, value, se float64) {
	r.Figures = append(r.Figures, results.Figure{Quantity: q, Value: value, SE: se})
}

// provenance is the part of summary.json that says what was run.
type provenance struct {
	Format   int             `json:"format_version"`
	Version  string          `json:"version"`
	Seed     uint64          `json:"seed"`
	Settings map[string]any  `json:"settings"`
	Inputs   []results.Input `json:"inputs"`
}

func readRun(folder string) (*run, error) {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return nil, fault.Errorf("%s is not a folder; name the folders that integrate run wrote", folder)
	}
	if _, err := outdir.Files(folder); err != nil {
		return nil, fault.Mark(err)
	}
	origin, err := readProvenance(folder)
	if err != nil {
		return nil, err
	}
	r := &run{
		CollectedRun: results.CollectedRun{Folder: filepath.ToSlash(filepath.Clean(folder)), Version: origin.Version, Seed: origin.Seed},
		settings:     flatten(origin),
	}
	err = eachRow(folder, "imputation.tsv", []string{"cohort", "assay", "method"}, []string{"r2"}, func(key []string, x []float64) {
		r.add(results.Quantity{Measure: results.MeasureR2, Cohort: key[0], Assay: key[1], Method: key[2]}, x[0], math.NaN())
	})
	if err != nil || origin.Settings["survival"] == nil {
		return r, err
	}
	if err := r.readScoreboard(folder); err != nil {
		return nil, err
	}
	numbers := []string{"delta", "se", "c_full", "c_full_se", "c_base", "c_base_se"}
	return r, eachRow(folder, "concordance.tsv", []string{"cohort", "statistic", "fit"}, numbers, func(key []string, x []float64) {
		for i, measure := range []string{results.MeasureGain, results.MeasureFull, results.MeasureBase} {
			r.add(results.Quantity{Measure: measure, Cohort: key[0], Statistic: key[1], Fit: key[2]}, x[2*i], x[2*i+1])
		}
	})
}

func (r *run) readScoreboard(folder string) error {
	if _, judged := r.settings["survival.model"]; !judged { // a release that had no scoreboard
		return nil
	}
	return eachRow(folder, "prediction.tsv", []string{"model", "cohort"}, []string{"c", "se", "gain", "gain_se"}, func(key []string, x []float64) {
		r.add(results.Quantity{Measure: results.MeasureC, Model: key[0], Cohort: key[1]}, x[0], x[1])
		if key[0] != string(risk.Genes) {
			r.add(results.Quantity{Measure: results.MeasureOverGenes, Model: key[0], Cohort: key[1]}, x[2], x[3])
		}
	})
}

func readProvenance(folder string) (provenance, error) {
	var origin provenance
	text, err := readResult(folder, "summary.json")
	if err != nil {
		return origin, err
	}
	path := filepath.Join(folder, "summary.json")
	switch err := json.Unmarshal(text, &origin); {
	case origin.Format > summaryFormat:
		return origin, fault.Errorf("%s was written by a newer integrate (%s); collect with that version", path, origin.Version)
	case err != nil:
		return origin, fault.Errorf("%s is damaged: %w; run that analysis again", path, err)
	case origin.Format == 0 || origin.Settings == nil:
		return origin, fault.Errorf("%s is not the summary of an analysis; name the folders that integrate run wrote", path)
	}
	return origin, nil
}

func readResult(folder, name string) ([]byte, error) {
	text, err := os.ReadFile(filepath.Join(folder, name))
	if os.IsNotExist(err) {
		return nil, fault.Errorf("%s is not a whole result: it has no %s; name the folders that integrate run wrote, or run that analysis again", folder, name)
	}
	return text, fault.Mark(err)
}

// eachRow passes on the named text and numeric columns of each row of a result table.
func eachRow(folder, name string, texts, numbers []string, visit func([]string, []float64)) error {
	text, err := readResult(folder, name)
	if err != nil {
		return err
	}
	path := filepath.Join(folder, name)
	if !bytes.HasSuffix(text, []byte("\n")) {
		return fault.Errorf("%s is cut short; run that analysis again", path)
	}
	if bytes.Count(text, []byte("\n")) == 1 {
		return nil // only a header: no cohort could be judged
	}
	t, err := table.Read(bytes.NewReader(text), path, table.Options{Decimal: "point"})
	if err != nil {
		return fault.Mark(err)
	}
	for _, column := range slices.Concat(texts, numbers) {
		if !slices.Contains(t.Header, column) {
			return fault.Errorf("%s has no column %q; run that analysis again", path, column)
		}
	}
	key, values := make([]string, len(texts)), make([]float64, len(numbers))
	for i, row := range t.Rows {
		for j, column := range texts {
			key[j] = row[slices.Index(t.Header, column)]
		}
		for j, column := range numbers {
			if values[j], err = t.Number(i, slices.Index(t.Header, column)); err != nil {
				return fault.Mark(err)
			}
		}
		visit(key, values)
	}
	return nil
}
