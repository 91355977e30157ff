package checks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
)

// mostKept is the share of the other study's features at or below which a study is named.
// Two platforms of one kind share more, so a greater loss points to ids of another form.
const mostKept = 0.55

// halvedFeatures names the one of just two studies that leaves them about half of the other's features, or fewer.
// Among more studies, the plan names the costliest by setting it against the rest.
func halvedFeatures(d *Data) []string {
	if len(d.Studies) != 2 || d.Config.Features != nil {
		return nil
	}
	assay := d.Design.Main
	rich, poor := d.Studies[0], d.Studies[1]
	if rich.Matrix(assay) == nil || poor.Matrix(assay) == nil {
		return nil
	}
	if len(poor.Matrix(assay).Features) > len(rich.Matrix(assay).Features) {
		rich, poor = poor, rich
	}
	offered, own := rich.Matrix(assay).Features, poor.Matrix(assay).Features
	at, isShared := poor.Matrix(assay).Find(offered)
	shared := pick.Found(at)
	if float64(shared) > mostKept*float64(len(offered)) || slices.ContainsFunc(d.Design.Warnings, namesCostliest) {
		return nil
	}
	lacking := pick.Where(pick.All(len(offered)), func(j int) bool { return at[j] < 0 })
	remedy := "if it is a smaller platform, nothing needs mending"
	if unmatched := pick.Where(pick.All(len(own)), func(j int) bool { return !isShared[j] }); unmatched != nil {
		remedy = fmt.Sprintf("if its own %s are the same features by other names, "+
			"set %s.assays.%s.map: FILE, or aliases:",
			words.Some(pick.At(own, unmatched)), poor.Key(), assay)
	}
	return []string{fmt.Sprintf("study %s cuts the shared %s features from study %s's %s to %s: it lacks %s; %s",
		poor.Spec.Name, assay, rich.Spec.Name, words.Number(len(offered)), words.Number(shared),
		words.Some(pick.At(offered, lacking)), remedy)}
}

func namesCostliest(warning string) bool { return strings.Contains(warning, " cuts the shared ") }
