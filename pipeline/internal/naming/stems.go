package naming

import (
	"cmp"
	"maps"
	"slices"
)

// ByStem renames a matrix's miRNAs to the precursor, mature or older names that the others use.
//
// A precursor, and an older name with no arm, stand for the more abundant arm; a star
// stands for the other. A name that one of the others has already stays, and so does
// one whose stem none has.
func ByStem(own Features, others ...Features) Renaming {
	taken := setOf(own.Names)
	names, reasons := make([][]string, len(own.Names)), make([]string, len(own.Names))
	list := parseMirnas(own)
	for _, other := range others {
		known := setOf(other.Names)
		for row, name := range own.Names {
			if known[name] {
				names[row] = append(names[row], name)
			}
		}
		ours, theirs := families(list, parseMirnas(other))
		for _, stem := range slices.Sorted(maps.Keys(theirs)) {
			pair := relatives{ours[stem], theirs[stem]}
			for _, wanted := range pair.theirs {
				if source, ok := pair.source(wanted); ok && !taken[wanted.name] {
					taken[wanted.name] = true
					names[source.row] = append(names[source.row], wanted.name)
				}
			}
			for _, m := range pair.ours {
				reasons[m.row] = pair.whyUnused(m)
			}
		}
	}
	var r Renaming
	for row, name := range own.Names {
		if names[row] == nil && reasons[row] != "" {
			r.SetAside = append(r.SetAside, note(name, reasons[row]))
		} else if names[row] == nil {
			r.add(row, name, name)
		}
		slices.Sort(names[row])
		for _, to := range slices.Compact(names[row]) {
			r.add(row, name, to)
		}
	}
	return r
}

// relatives are the names of one stem in two matrices.
type relatives struct{ ours, theirs family }

// same reports whether our name and theirs stand for one molecule, and whether that could be told.
func (r relatives) same(our, their mirna) (same, certain bool) {
	switch {
	case !sameLocus(our.locus, their.locus):
		return false, true
	case our.locus != their.locus && !our.precursor && !their.precursor:
		return false, true // miR-181a-3p and miR-181a-2-3p differ in sequence
	case our.arm == their.arm && our.precursor == their.precursor:
		return true, true
	case our.hasSide() && their.hasSide():
		return false, true
	}
	a, b := r.ours.standing(our, their), r.theirs.standing(their, our)
	certain = a != unknown && b != unknown
	return certain && a == b, certain
}

func (m mirna) hasSide() bool { return m.arm != "" && m.arm != star }

// source returns the row for one of their names: of those that fit, the most alike in form, then the most abundant.
func (r relatives) source(wanted mirna) (best mirna, ok bool) {
	likeness := func(m mirna) int {
		switch {
		case m.name == wanted.name:
			return 3
		case m.precursor != wanted.precursor:
			return 0
		case m.arm == wanted.arm && m.locus == wanted.locus:
			return 2
		}
		return 1
	}
	for _, m := range r.ours {
		if same, _ := r.same(m, wanted); !same {
			continue
		}
		if !ok || cmp.Or(likeness(m)-likeness(best), cmp.Compare(m.abundance, best.abundance), cmp.Compare(best.name, m.name)) > 0 {
			best, ok = m, true
		}
	}
	return best, ok
}

// whyUnused gives the reason why one of our names would serve none of theirs.
func (r relatives) whyUnused(m mirna) string {
	reason := "not the same arm or locus as " + r.theirs[0].name
	for _, wanted := range r.theirs {
		if source, ok := r.source(wanted); ok && sameLocus(m.locus, wanted.locus) {
			reason = wanted.name + " is taken from " + source.name
			if source.abundance > m.abundance {
				reason += ", which is more abundant"
			}
		} else if _, certain := r.same(m, wanted); !certain {
			return "the values do not tell which arm is the more abundant, so it is not joined to " + wanted.name
		}
	}
	return reason
}
