package newcohort

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/pipeline/internal/study"
)

// usualEndpoint is the one that a table is read for unasked, and that columns such as time and event mostly hold.
const usualEndpoint = "OS"

// loadWithEndpoint reads the outcomes of the model's endpoint, unless the user has named others.
// A table whose outcomes name no endpoint at all is taken as it is.
func loadWithEndpoint(
	reader *study.Reader, source study.Source, settings study.Settings, endpoints []string,
) (*study.Study, error) {
	table := source.Spec.Clinical
	if table == nil || table.Endpoint != "" || table.Time != "" || table.Event != "" || source.Clinical != nil ||
		len(endpoints) != 1 || endpoints[0] == usualEndpoint {
		return load(reader, source, settings)
	}
	named := source
	named.Spec.Clinical = new(*table)
	named.Spec.Clinical.Endpoint = endpoints[0]
	s, question := load(reader, named, settings)
	if question == nil {
		return s, nil
	}
	if s, err := load(reader, source, settings); err == nil && s.Endpoint() == "" {
		return s, nil
	}
	return nil, question
}

func load(reader *study.Reader, source study.Source, settings study.Settings) (*study.Study, error) {
	studies, err := reader.Load([]study.Source{source}, settings)
	return studies[0], err
}

// describeEndpoint says what the model predicts and on what it is judged, and warns if they may differ.
func (o *Outcome) describeEndpoint(endpoints []string, s *study.Study) {
	ours, theirs := strings.Join(endpoints, " and "), s.Endpoint()
	if ours != "" {
		o.Description = append(o.Description, "The model was fitted to "+ours+".")
	}
	if s.Clinical == nil || s.Clinical.Days == nil {
		return
	}
	table := s.Spec.Clinical
	judged := fmt.Sprintf("columns %s and %s", table.Time, table.Event)
	if theirs != "" {
		judged = theirs + " (" + judged + ")"
	}
	o.Description = append(o.Description, "The validation is on "+judged+".")
	switch {
	case ours == "" || slices.Contains(endpoints, theirs):
	case theirs != "":
		o.Warn("%s: the model was fitted to %s but is judged on %s, so its survival probabilities are for another "+
			"event; add --set clinical.time=COLUMN --set clinical.event=COLUMN if the table has those of %[2]s",
			table.Path, ours, judged)
	case !slices.Contains(endpoints, usualEndpoint):
		o.Warn("%s: the model was fitted to %s, and %s do not say their endpoint; if it is that, add "+
			"--set clinical.endpoint=%s --set clinical.time=%s --set clinical.event=%s",
			table.Path, ours, judged, endpoints[0], table.Time, table.Event)
	}
}
