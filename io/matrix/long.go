package matrix

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// The headings of a long table's two columns of ids, the surest first.
var (
	sampleHeadings = strings.Fields(`sample sampleid samplename samplebarcode aliquotbarcode submittedsampleid icgcsampleid barcode
		patient patientid participantbarcode caseid casebarcode subject subjectid donorid`)
	featureHeadings = strings.Fields(`geneid ensemblgeneid ensemblid probeid probe idref featureid feature mirnaid mirna transcriptid transcript
		gene genesymbol hugosymbol hgncsymbol symbol genename protein`)
)

// findLongKeys returns the columns of features and of samples, and those of values, of a table
// with a row for each value. Their names show it; or there are only three, and ids repeat.
func findLongKeys(header []string, sample [][]string, measure int) (feature, ofSample int, values []int) {
	feature, ofSample = grid.Find(header, featureHeadings...), grid.Find(header, sampleHeadings...)
	var labels []int
	for j, name := range header {
		switch {
		case j == measure, j == 0 && countsRows(header, sample), name == "__index_level_0__":
		case j == feature, j == ofSample, holdsWords(sample, j, 1):
			labels = append(labels, j)
		case !annotations[text.Key(name)] && !traits[text.Key(name)]:
			values = append(values, j)
		}
	}
	if feature != none && ofSample != none {
		if len(values) == 1 || slices.ContainsFunc(pick.At(header, values), isMeasure) {
			return feature, ofSample, values
		}
		return none, none, nil
	}
	if len(labels) != 2 || len(values) != 1 || values[0] < labels[1] {
		return none, none, nil
	}
	if feature == labels[1] || ofSample == labels[0] {
		slices.Reverse(labels)
	}
	repeats := func(j int) bool { return 2*len(pick.Distinct(column(sample, j))) <= len(sample) }
	describes := annotations[text.Key(header[labels[1]])] && text.Key(header[labels[1]]) != "name" // the name pivot_longer gives
	if describes || !repeats(labels[0]) && !repeats(labels[1]) {
		return none, none, nil
	}
	return labels[0], labels[1], values
}

func (r *reading) planLong(p plan, values []int, sample [][]string) (plan, error) {
	if p.measure == none || len(values) > 1 {
		measure, err := r.chooseMeasure(pick.At(p.header, values))
		if err != nil {
			return p, err
		}
		values = []int{slices.Index(p.header, measure)}
		if p.measure != none {
			return p, fmt.Errorf("a long table names its measures in column %s and has several columns of values; keep one", text.Show(p.header[p.measure]))
		}
	}
	p.values = values
	p.findSymbols(sample)
	for j, name := range p.header {
		if !slices.Contains([]int{p.id, p.sample, p.measure, values[0]}, j) && name != "" {
			r.setAside("column", name, "not a value of the long table")
		}
	}
	r.note("a long table: features in %s, samples in %s, values in %s", text.Show(p.header[p.id]), text.Show(p.header[p.sample]), text.Show(p.header[values[0]]))
	r.info.Layout, r.matrix.Corner = "long table", p.header[p.id]
	r.info.FeaturesInRows = grid.Find(p.header, featureHeadings...) == p.id || grid.Find(p.header, sampleHeadings...) == p.sample
	return p, nil
}

// pivot gathers the values of a long table. Features and samples keep the order in which they first appear.
type pivot struct {
	plan
	*reading
	limits              text.Limits
	rowOf, columnOf     map[string]int32
	places              [][2]int32
	numbers             []float64
	seenMeasures        map[string]bool
	measuresInFileOrder []string
	budget              text.Budget
}

func (r *reading) newPivot(p plan, limits text.Limits) *pivot {
	return &pivot{plan: p, reading: r, limits: limits, rowOf: map[string]int32{}, columnOf: map[string]int32{}, seenMeasures: map[string]bool{}}
}

// add takes a row whose cells it can ask for, and calls value only if the row is of the chosen measure.
func (v *pivot) add(cell func(j int) string, line int, value func() (float64, error)) error {
	if v.plan.measure != none {
		measure := cell(v.plan.measure)
		if !v.seenMeasures[measure] {
			v.seenMeasures[measure], v.measuresInFileOrder = true, append(v.measuresInFileOrder, measure)
		}
		if !v.isTaken(measure) {
			return nil
		}
	}
	number, err := value()
	if err != nil {
		return fmt.Errorf("column %s: %w", text.Show(v.header[v.values[0]]), err)
	}
	m, feature, sample := &v.matrix, cell(v.id), cell(v.sample)
	if sample == "" {
		return fmt.Errorf("column %s names no sample; complete or delete the row", text.Show(v.header[v.sample]))
	}
	size := 48 // of a place and a number, as their slices grow
	if _, known := v.rowOf[feature]; !known {
		v.rowOf[feature], m.Rows, size = int32(len(m.Rows)), append(m.Rows, feature), size+128+len(feature)
		if line > 0 {
			v.info.RowLines = append(v.info.RowLines, line)
		}
		if v.symbol != none {
			v.info.Symbols = append(v.info.Symbols, cell(v.symbol))
		}
	}
	if _, known := v.columnOf[sample]; !known {
		v.columnOf[sample], m.Columns, size = int32(len(m.Columns)), append(m.Columns, sample), size+128+len(sample)
	}
	v.places, v.numbers = append(v.places, [2]int32{v.rowOf[feature], v.columnOf[sample]}), append(v.numbers, number)
	if err := v.limits.Check(len(v.numbers), 1); err != nil {
		return err
	}
	return v.budget.Spend(size, "the long table")
}

// spread fills the matrix.
func (v *pivot) spread() error {
	if v.plan.measure != none {
		if err := v.reportOtherRows(v.measuresInFileOrder); err != nil {
			return err
		}
	}
	m := &v.matrix
	var err error
	if m.Values, err = newValues(len(m.Rows), len(m.Columns), v.limits); err != nil {
		return text.Errorf(v.name, 0, "%w", err)
	}
	unset := math.Inf(1) // which no value is
	for at := range m.Values {
		m.Values[at] = unset
	}
	for k, place := range v.places {
		cell := &m.Values[int(place[0])*len(m.Columns)+int(place[1])]
		if *cell != unset && m.Rows[place[0]] != "" {
			return text.Errorf(v.name, 0, "the long table has two values of %s for %s; keep one row for each feature and sample", text.Show(m.Rows[place[0]]), text.Show(m.Columns[place[1]]))
		}
		if *cell = v.numbers[k]; math.IsInf(*cell, 0) {
			*cell = math.NaN()
			v.infinities++
		}
	}
	absent := 0
	for at, value := range m.Values {
		if value == unset {
			m.Values[at] = math.NaN()
			absent++
		}
	}
	if absent > 0 {
		v.warn("the long table has no row for %s of a feature and a sample, which are missing; if they are zeros, set missing: zero", words.Count(absent, "pair"))
	}
	return nil
}

// readLong reads the body of a long table in text.
func (r *reading) readLong(source *text.Source, parser *rowParser) error {
	v := r.newPivot(parser.plan, source.Options.Limits)
	var doubts doubt
	var cells [][]byte
	for line, err := range source.Rows(len(v.header)) {
		if err != nil {
			return err
		}
		cells = cells[:0]
		for rest, more := line.Bytes, true; more; {
			var cell []byte
			if cell, rest, more = parser.separator.Cut(rest); len(cells) < len(v.header) || len(cell) > 0 {
				cells = append(cells, cell)
			}
		}
		if len(cells) != len(v.header) {
			return text.Errorf(r.name, line.Number, "%w", parser.ragged(line.Bytes))
		}
		err = v.add(func(j int) string { return text.Clean(cells[j]) }, line.Number, func() (float64, error) {
			if parser.undecided && !doubts.decimal {
				return doubts.parse(parser.style, cells[v.values[0]], len(v.numbers), line.Number)
			}
			return parser.style.ParseRaw(cells[v.values[0]])
		})
		if err != nil {
			return text.Errorf(r.name, line.Number, "%w", err)
		}
	}
	if err := r.settle(doubts, v.numbers, parser.style); err != nil {
		return err
	}
	return v.spread()
}
