package study

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
)

var namedLikeVisits = regexp.MustCompile(`(?i)follow.?up|visit`)

// mentionUnusedVisits warns of a table beside the clinical one that would add events to it.
// TCGA's patient tables end at enrolment, and most deaths are in the follow-up files.
func (s *Study) mentionUnusedVisits() {
	table := s.Clinical
	if table == nil || table.Days == nil || s.source.Clinical != nil {
		return
	}
	folder := filepath.Dir(s.Spec.Clinical.Path)
	files, _ := os.ReadDir(folder) // a folder that cannot be listed holds nothing to mention
	for _, file := range files {
		path := filepath.Join(folder, file.Name())
		isUsed := path == s.Spec.Clinical.Path || slices.Contains(table.Detected.FollowUp, path)
		if isUsed || file.IsDir() || !namedLikeVisits.MatchString(file.Name()) {
			continue
		}
		options := table.Detected
		options.FollowUp = append(slices.Clip(options.FollowUp), path)
		longer, err := clinical.ReadFile(s.Spec.Clinical.Path, options)
		if err == nil && countEvents(longer) > countEvents(table) {
			s.Warn("%s is not read, but seems to hold later visits: with it %s has %d events, not %d; "+
				"add it to %s.clinical.follow_up",
				path, filepath.Base(s.Spec.Clinical.Path), countEvents(longer), countEvents(table), s.Key())
		}
	}
}

func countEvents(table *clinical.Table) int {
	return pick.Count(table.Event, func(event bool) bool { return event })
}
