package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/naming"
)

// settleNames gives the matrices of one assay the names that they know each other by, or that a model knows.
func (r *Reader) settleNames(matrices []settling, modelFeatures []string) error {
	if err := r.preferSymbols(matrices, modelFeatures); err != nil {
		return err
	}
	renames := func(m settling) bool { return m.Spec.Aliases != "" || m.Spec.Match != "" }
	settled := pick.Where(matrices, func(m settling) bool { return !renames(m) })
	for _, m := range pick.Where(matrices, renames) {
		if err := r.rename(m, settled, modelFeatures); err != nil {
			return err
		}
		settled = append(settled, m)
	}
	for _, m := range matrices {
		err := m.dropPadding(m.study, func() []string {
			others := pick.Where(matrices, func(other settling) bool { return other.Matrix != m.Matrix })
			return slices.Concat(append(pick.Each(others, settling.varying), modelFeatures)...)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// preferSymbols names features by their file's column of symbols, where that suits the files without one far better than the ids.
func (r *Reader) preferSymbols(matrices []settling, modelFeatures []string) error {
	hasSymbols := func(m settling) bool {
		return m.file.Info.Symbols != nil && m.Spec.Map == "" && m.Spec.Samples == inColumns
	}
	for _, m := range pick.Where(matrices, hasSymbols) {
		others := slices.Clone(modelFeatures)
		for _, other := range pick.Where(matrices, func(m settling) bool { return !hasSymbols(m) }) {
			others = append(others, other.Features...)
		}
		if len(others) == 0 {
			others = symbolsOfStrangers(m, matrices)
		}
		symbols := m.file.Info.Symbols
		if pick.Found(ident.Lookup(symbols, others)) <= 2*pick.Found(ident.Lookup(m.Features, others)) {
			continue
		}
		if err := r.chooseFeatures(m, pick.Each(pick.All(len(symbols)), func(i int) string { return cmp.Or(symbols[i], m.file.Rows.IDs[i]) })); err != nil {
			return err
		}
		m.remarks = append(m.remarks, "features are named by the file's column of symbols, as the other studies name them")
		for j, row := range m.featureAt {
			if id := m.file.Rows.IDs[row]; symbols[row] != "" {
				m.settled.Renamings = append(m.settled.Renamings, Renaming{m.study, m.Assay, id, m.Features[j], "the file's own symbol"})
			}
		}
	}
	return nil
}

// symbolsOfStrangers gives the symbols of the other files, if none of those files shares an id with m.
func symbolsOfStrangers(m settling, matrices []settling) (symbols []string) {
	for _, other := range matrices {
		if other.Matrix == m.Matrix {
			continue
		}
		if pick.Found(ident.Lookup(m.file.Rows.IDs, other.file.Rows.IDs)) > 0 {
			return nil
		}
		symbols = append(symbols, other.file.Info.Symbols...)
	}
	return pick.Where(symbols, func(symbol string) bool { return symbol != "" })
}

func (m settling) named() (naming.Features, error) {
	means, err := m.means()
	return naming.Features{Names: m.Features, Abundance: pick.At(means, m.featureAt)}, err
}

// rename applies the aliases, then the rule for miRNA names.
func (r *Reader) rename(m settling, settled []settling, modelFeatures []string) error {
	var others []naming.Features
	if modelFeatures != nil {
		others = append(others, naming.Features{Names: modelFeatures})
	}
	for _, other := range settled {
		features, err := other.named()
		if err != nil {
			return err
		}
		others = append(others, features)
	}
	if m.Spec.Aliases != "" {
		if _, err := r.checksum(m.Spec.Aliases); err != nil {
			return err
		}
		aliases, err := naming.ReadAliases(m.Spec.Aliases, r.options("", ""))
		if err != nil {
			return err
		}
		if err := m.apply("aliases", aliases.Rename, others); err != nil {
			return err
		}
	}
	if m.Spec.Match == "" {
		return nil
	}
	return m.apply("mirna-stem", naming.ByStem, others)
}

func (m settling) apply(rule string, rename func(naming.Features, ...naming.Features) naming.Renaming, others []naming.Features) error {
	own, err := m.named()
	if err != nil {
		return err
	}
	renamed := rename(own, others...)
	m.Features, m.featureAt = renamed.Names, pick.At(m.featureAt, renamed.Rows)
	for _, change := range renamed.Changes {
		m.settled.Renamings = append(m.settled.Renamings, Renaming{m.study, m.Assay, change.From, change.To, rule})
	}
	for _, doubt := range renamed.Doubts {
		m.settled.Renamings = append(m.settled.Renamings, Renaming{m.study, m.Assay, doubt.ID, doubt.ID, rule + ", not renamed: " + doubt.Reason})
	}
	for _, e := range renamed.SetAside {
		m.settled.SetAside(m.study, m.Assay, e.Kind, e.ID, e.Reason)
	}
	remark := fmt.Sprintf("%s renamed %s", rule, words.Count(len(renamed.Changes), "feature"))
	if len(renamed.Changes) > 0 {
		remark += fmt.Sprintf(", such as %s to %s", renamed.Changes[0].From, renamed.Changes[0].To)
	}
	m.remarks = append(m.remarks, remark)
	return nil
}

// SuggestNames says where match: mirna-stem, or else aliases, would join more of a study's features to those of the first
// study with that assay. Aliases are slow to judge and only an estimate, so they are tried on request.
func SuggestNames(studies []*Study, aliases bool) (advice []string) {
	first := map[string]*Study{}
	for _, s := range studies {
		for _, m := range s.Matrices {
			home := first[m.Assay]
			if home == nil {
				first[m.Assay] = s
				continue
			}
			other, isMiRNA := home.Matrix(m.Assay), ident.Describe(m.Features[len(m.Features)/2]) == "a miRNA name"
			if !aliases && !isMiRNA {
				continue
			}
			found, helps := naming.Suggest(m.Features, other.Features)
			isSet := m.Spec.Match != "" || other.Spec.Match != ""
			if found.Setting == naming.AliasFile {
				isSet = m.Spec.Aliases != "" || other.Spec.Aliases != ""
			}
			if helps && !isSet && aliases == (found.Setting == naming.AliasFile) {
				advice = append(advice, fmt.Sprintf("study %s shares %s of its %s with %s: %s (under %[1]s's %[6]s)",
					s.Spec.Name, words.Number(found.Shared), words.Count(len(m.Features), m.Assay+" feature"), home.Spec.Name, found.Advice(), m.Assay))
			}
		}
	}
	return advice
}
