package verdict

import (
	"cmp"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/config"
)

var endpointsInWords = map[string]string{
	"OS": "overall survival", "DSS": "disease-specific survival", "PFI": "the progression-free interval",
	"PFS": "progression-free survival", "DFI": "the disease-free interval", "DFS": "disease-free survival",
	"RFS": "relapse-free survival", "EFS": "event-free survival",
}

// endpoint says which outcome was modelled. It has no sentence if no study states one.
func endpoint(resolved *config.Config) []string {
	studies := pick.Where(resolved.Studies, func(s config.Study) bool {
		return s.Clinical != nil && s.Clinical.NamesOutcome()
	})
	groups := pick.Groups(studies, func(s config.Study) string { return s.Clinical.Endpoint })
	if resolved.Survival == nil || len(groups) == 0 || len(groups) == 1 && groups[0][0].Clinical.Endpoint == "" {
		return nil
	}
	parts := pick.Each(groups, func(alike []config.Study) string {
		name := alike[0].Clinical.Endpoint
		if long := endpointsInWords[name]; long != "" {
			name = long + " (" + name + ")"
		}
		if len(groups) == 1 {
			return name
		}
		names := pick.Each(alike, func(s config.Study) string { return s.Name })
		return cmp.Or(name, "not stated") + " in " + words.Some(names)
	})
	return []string{"The endpoint is " + strings.Join(parts, "; ") + "."}
}
