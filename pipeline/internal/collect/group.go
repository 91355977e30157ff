package collect

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// With more differences than this, groups are named for their folders.
const mostLabelKeys = 3

// group is the runs that differ only in their seed, in order of seed.
type group struct {
	label    string
	settings settings
	distinct [][2]string
	runs     []results.CollectedRun
}

func groupRuns(runs []*run) (groups []*group, warnings []string) {
	var repeats []string
	for _, r := range runs {
		at := slices.IndexFunc(groups, func(g *group) bool { return maps.EqualFunc(g.settings, r.settings, setting.same) })
		if at < 0 {
			at, groups = len(groups), append(groups, &group{settings: r.settings})
		}
		g := groups[at]
		if place, repeated := slices.BinarySearchFunc(g.runs, r.CollectedRun, func(a, b results.CollectedRun) int { return cmp.Compare(a.Seed, b.Seed) }); repeated {
			repeats = append(repeats, r.Folder)
		} else {
			g.runs = slices.Insert(g.runs, place, r.CollectedRun)
		}
	}
	if repeats != nil {
		warnings = append(warnings, "Left out, as an earlier folder has the same inputs, settings and seed: "+words.Some(repeats))
	}
	if versions := pick.Distinct(pick.Each(runs, func(r *run) string { return r.Version })); len(versions) > 1 {
		warnings = append(warnings, "Runs of different versions of integrate are kept in separate groups: "+words.Some(slices.Sorted(slices.Values(versions))))
	}
	label(groups)
	return groups, warnings
}

// label names the groups in the first way that tells them all apart.
func label(groups []*group) {
	all := pick.Each(groups, func(g *group) settings { return g.settings })
	for _, key := range differences(all...) {
		for _, g := range groups {
			g.distinct = append(g.distinct, [2]string{key, show(key, g.settings[key], all)})
		}
	}
	top := commonFolder(pick.Flat(groups, (*group).folders))
	shorten := func(folder string) string { return strings.TrimPrefix(strings.TrimPrefix(folder, top), "/") }
	for _, way := range []func(*group) string{
		(*group).bySettings,
		func(g *group) string { return shorten(commonFolder(g.folders())) },
		func(g *group) string {
			return strings.TrimSuffix(fmt.Sprintf("%s and %d more", g.runs[0].Folder, len(g.runs)-1), " and 0 more")
		},
	} {
		taken := map[string]bool{"": true}
		for _, g := range groups {
			g.label = way(g)
			taken[g.label] = true
		}
		if len(taken) > len(groups) {
			return
		}
	}
}

// show marks a file with a short checksum where another of its name has other content.
func show(key string, value setting, all []settings) string {
	if slices.ContainsFunc(all, func(s settings) bool { return s[key].text == value.text && !s[key].same(value) }) {
		return fmt.Sprintf("%s#%.3x", value.text, sha256.Sum256([]byte(value.checksums)))
	}
	return cmp.Or(value.text, "none")
}

func (g *group) bySettings() string {
	if len(g.distinct) > mostLabelKeys {
		return ""
	}
	parts := pick.Each(g.distinct, func(pair [2]string) string { return pair[0] + "=" + pair[1] })
	return cmp.Or(strings.Join(parts, ", "), "all runs")
}

func (g *group) folders() []string {
	return pick.Each(g.runs, func(r results.CollectedRun) string { return r.Folder })
}

// commonFolder is the deepest of the slash paths that holds or is each of them, or empty.
func commonFolder(folders []string) string {
	for common := folders[0]; common != path.Dir(common); common = path.Dir(common) {
		if !slices.ContainsFunc(folders, func(folder string) bool { return !strings.HasPrefix(folder+"/", common+"/") }) {
			return common
		}
	}
	return ""
}
