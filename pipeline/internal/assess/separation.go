package assess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/survival"
)

// separation adds each model's calibration slope and the hazard ratios between its risk groups.
func (a *analysis) separation(board *risk.Board, group grouping) {
	lines := a.linesOf(board)
	slopes := make([]results.Slope, len(lines))
	groups := make([][]results.RiskGroup, len(lines))
	parallel.For(len(lines), func(i int) {
		patients := a.stratify(lines[i].rounds)
		slopes[i] = results.Slope{Judged: lines[i].Judged, Slope: patients.slope()}
		groups[i] = patients.hazardRatios(lines[i].Judged, pick.Flat(lines[i].rounds, group))
	})
	a.found.Slopes = slopes
	a.found.RiskGroups = slices.Concat(groups...)
}

// stratified are the patients of some rounds, with a stratum for each fold of each.
type stratified struct {
	y        survival.Outcomes
	risks    []float64
	ties     survival.Ties
	widening float64 // the rounds' own, pooled by their events
}

func (a *analysis) stratify(rounds []risk.Round) stratified {
	s := stratified{ties: a.pool.Cox.Ties}
	var variance, events float64
	for k, r := range rounds {
		s.y.Time = append(s.y.Time, r.Y.Time...)
		s.y.Event = append(s.y.Event, r.Y.Event...)
		for _, fold := range r.Y.Stratum {
			s.y.Stratum = append(s.y.Stratum, k*risk.FoldCount+fold)
		}
		s.risks = append(s.risks, r.Risks...)
		own, widening := float64(a.pool.Events(r.Rows)), r.Widening(len(rounds) > 1)
		variance += own * widening * widening
		events += own
	}
	s.widening = math.Sqrt(variance / events)
	return s
}

// logHazardRatios fits a Cox model of the columns. All are undefined if any has no finite estimate.
func (s stratified) logHazardRatios(names []string, columns ...[]float64) []results.Interval {
	x := mat.NewDense(len(s.risks), len(columns), nil)
	for j, column := range columns {
		x.SetCol(j, column)
	}
	estimates := slices.Repeat([]results.Interval{undefined}, len(columns))
	if cox, err := survival.FitCox(s.y, x, names, survival.CoxOptions{Ties: s.ties}); err == nil {
		for j := range estimates {
			estimates[j] = results.Around(cox.Coef[j], s.widening*cox.SE[j])
		}
	}
	return estimates
}

// slope is the coefficient of the risk in a Cox model of nothing else (van Houwelingen, Stat Med 2000).
// It is 1 if the risks are as far apart as the hazards, and lower if the model claims too much.
func (s stratified) slope() results.Interval {
	return s.logHazardRatios([]string{"risk"}, s.risks)[0]
}

// hazardRatios compares each group that has patients with the lowest, in one Cox model.
func (s stratified) hazardRatios(judged results.Judged, groups []int) []results.RiskGroup {
	var rows []results.RiskGroup
	var names []string
	var indicators [][]float64
	for g, name := range results.RiskGroups {
		members := placesOf(groups, g)
		if members == nil {
			continue
		}
		events := pick.Count(members, func(i int) bool { return s.y.Event[i] })
		rows = append(rows, results.RiskGroup{Judged: judged, Group: name, Patients: len(members), Events: events})
		indicator := make([]float64, len(groups))
		for _, i := range members {
			indicator[i] = 1
		}
		names = append(names, name)
		indicators = append(indicators, indicator)
	}
	if len(rows) < 2 {
		return nil
	}
	rows[0].LogHR = results.Around(0, math.NaN())
	for j, estimate := range s.logHazardRatios(names[1:], indicators[1:]...) {
		rows[j+1].LogHR = estimate
	}
	for j := range rows {
		rows[j].Reference = names[0]
	}
	return rows
}
