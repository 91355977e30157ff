package summary

import (
	"fmt"
	"strings"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// scoreboard shows each model's pooled row.
func (p *Page) scoreboard(s *results.Survival) {
	pools := s.Scoreboard.Pools()
	if pools == nil {
		return
	}
	p.Heading("Prediction of survival, out of sample: %s, %s",
		words.Count(pools[0].Patients, "patient"), words.Count(pools[0].Events, "event"))
	rows := [][]string{{"model", "Harrell's C", "SE", "gain over genes", "95% CI"}}
	for _, pool := range pools {
		row := []string{string(pool.Model), fmt.Sprintf("%.3f", pool.C.Value), fmt.Sprintf("%.3f", pool.C.SE), "-", "-"}
		if pool.Model == s.Saved {
			row[0] += " (saved)"
		}
		if pool.Model != risk.Genes {
			row[3] = fmt.Sprintf("%+.3f", pool.Gain.Value)
			row[4] = fmt.Sprintf("%+.3f to %+.3f", pool.Gain.Low, pool.Gain.High)
		}
		rows = append(rows, row)
	}
	p.Table(rows)
	if len(s.References) > 0 {
		p.Sentences("Reference levels: " + strings.Join(s.References, "; ") + ".")
	}
	if len(s.Filled) > 0 {
		p.Sentences("Covariates filled with the cohort's mean: " + strings.Join(s.Filled, ", ") + " of these patients.")
	}
}

func (p *Page) signature(s *results.Signature) {
	if s == nil {
		return
	}
	p.Heading("The signature, fitted to all patients")
	p.Sentences(s.Formula(), s.MeaningOfZ())
}
