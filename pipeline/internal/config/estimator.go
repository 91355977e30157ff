package config

import (
	"cmp"

	"github.com/integrate/integrate/impute"
)

// Estimator gives the method of that name with these settings, or nil if there is none.
func (i Impute) Estimator(name string, seed uint64) impute.Method {
	smc := impute.SMC{C: i.C, Rank: i.Rank}
	if i.Threshold == "column" {
		smc.Threshold = impute.Column
	}
	return map[string]impute.Method{
		"smc": smc, "ridge": impute.Ridge{}, "nnm": impute.NNM{Seed: seed},
		"knn": impute.KNN{K: i.Neighbours}, "mean": impute.Mean{}, "auto": impute.Auto{Seed: seed},
	}[name]
}

// Of gives the settings that describe a method which a caller has made.
func (i Impute) Of(method impute.Method) Impute {
	switch method := method.(type) {
	case impute.SMC:
		i.Threshold, i.C, i.Rank = method.Threshold.String(), cmp.Or(method.C, 2), method.Rank
	case impute.KNN:
		i.Neighbours = cmp.Or(method.K, 10)
	}
	i.Method = method.Name()
	return i
}
