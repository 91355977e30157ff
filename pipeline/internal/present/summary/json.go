package summary

import (
	"encoding/json"
	"io"
	"math"

	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// document is summary.json. It holds no date or timing, so that a rerun gives the same bytes.
type document struct {
	FormatVersion int                 `json:"format_version"`
	Version       string              `json:"version"`
	Seed          uint64              `json:"seed"`
	Answer        []string            `json:"answer"`
	Warnings      []string            `json:"warnings"`
	Cautions      []string            `json:"cautions"`
	Assays        []assayEntry        `json:"assays"`
	Prediction    []predictionEntry   `json:"prediction,omitempty"`
	Signature     string              `json:"signature,omitempty"`
	AUC           []aucEntry          `json:"auc,omitempty"`
	Gain          *gainEntry          `json:"out_of_sample_gain"`
	Associations  []associationsEntry `json:"associations,omitempty"`
	Settings      *config.Config      `json:"settings"`
	Inputs        []results.Input     `json:"inputs"`
}

type assayEntry struct {
	Assay       string           `json:"assay"`
	Method      string           `json:"method"`
	Rank        int              `json:"rank"`
	Explanation string           `json:"explanation"`
	R2          *float64         `json:"r2"`
	Across      *float64         `json:"r2_across_studies"`
	Recipients  []recipientEntry `json:"recipients,omitempty"`
}

type recipientEntry struct {
	Cohort   string   `json:"cohort"`
	Inputs   int      `json:"inputs"`
	R2       *float64 `json:"r2"`
	JudgedOn string   `json:"judged_on"`
}

type predictionEntry struct {
	Model risk.Kind `json:"model"`
	C     float64   `json:"c"`
	SE    float64   `json:"se"`
	Gain  *float64  `json:"gain"`
	Low   *float64  `json:"ci_low"`
	High  *float64  `json:"ci_high"`
}

type aucEntry struct {
	Model   risk.Kind `json:"model"`
	Horizon float64   `json:"horizon"`
	AUC     float64   `json:"auc"`
	SE      float64   `json:"se"`
}

type gainEntry struct {
	Fit     string   `json:"fit"`
	Cohorts []string `json:"cohorts"`
	Base    float64  `json:"c_base"`
	Full    float64  `json:"c_full"`
	Delta   float64  `json:"delta"`
	Low     float64  `json:"ci_low"`
	High    float64  `json:"ci_high"`
}

// WriteJSON writes the headline figures and the provenance of a run.
func WriteJSON(w io.Writer, run *results.Run) error {
	d := document{
		FormatVersion: 1, Version: run.Version, Seed: run.Config.Seed, Settings: run.Config, Inputs: run.Inputs,
		Answer: run.Answer, Warnings: append([]string{}, run.Warnings...), Cautions: run.Cautions, Assays: []assayEntry{},
	}
	d.Associations = associationsEntries(run.Associations)
	for _, a := range run.Assays {
		entry := assayEntry{Assay: a.Name, Method: a.Method, Rank: a.Rank, Explanation: a.Explanation}
		if entry.R2 = orNull(a.MeanR2(a.Method, a.Within())); a.Leading() != a.Within() {
			entry.Across = orNull(a.MeanR2(a.Method, a.Leading()))
		}
		for _, s := range a.ByRecipient {
			entry.Recipients = append(entry.Recipients, recipientEntry{s.Cohort, s.Inputs, orNull(s.R2), s.JudgedOn})
		}
		d.Assays = append(d.Assays, entry)
	}
	if s := run.Survival; s != nil {
		for _, p := range s.Scoreboard.Pools() {
			d.Prediction = append(d.Prediction, predictionEntry{
				Model: p.Model, C: p.C.Value, SE: p.C.SE, Gain: orNull(p.Gain.Value), Low: orNull(p.Gain.Low), High: orNull(p.Gain.High),
			})
			for _, a := range s.PooledAUC(p.Model) {
				d.AUC = append(d.AUC, aucEntry{Model: a.Model, Horizon: a.Horizon, AUC: a.AUC.Value, SE: a.AUC.SE})
			}
		}
		if s.Signature != nil {
			d.Signature = s.Signature.Formula()
		}
		if c, found := s.PooledHarrell(s.OutOfSample); found {
			d.Gain = &gainEntry{
				Fit: c.Fit, Cohorts: c.Cohorts, Base: c.Base, Full: c.Full, Delta: c.Gain.Value, Low: c.Gain.Low, High: c.Gain.High,
			}
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(d)
}

// orNull is for JSON, which has no NaN.
func orNull(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}
