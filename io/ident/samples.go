// Package ident matches the ids of samples and of features across files.
package ident

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/integrate/integrate/io/internal/text"
)

// Exclusion records something that was set aside, and why.
type Exclusion struct {
	Kind       string // "sample", "feature" or "column"
	ID, Reason string
}

// RepeatError reports a sample id that occurs twice, at these indices.
type RepeatError struct {
	ID            string
	First, Second int
}

func (e *RepeatError) Error() string {
	return fmt.Sprintf("sample %q occurs twice, as number %d and number %d; remove or rename one", e.ID, e.First+1, e.Second+1)
}

// MatchSamples returns for each id its index in among, or -1. It tries the exact id;
// then a barcode's aliquot, sample and patient; then the id as R rewrites it
// (dots for punctuation, X before a digit), in any case; then the name in a file's path. An inexact match must be
// the only one possible.
func MatchSamples(ids, among []string) []int {
	if len(among) == 0 {
		return slices.Repeat([]int{-1}, len(ids))
	}
	found := matchNames(ids, among)
	if slices.Contains(found, -1) {
		matchPlainNames(found, ids, among)
	}
	return found
}

func matchNames(ids, among []string) []int {
	found := matchExactly(ids, among)
	if !slices.Contains(found, -1) {
		return found
	}
	barcodes := map[string]barcode{}
	for _, id := range slices.Concat(ids, among) {
		if b, ok := parseBarcode(id); ok {
			barcodes[id] = b
		}
	}
	for _, part := range []func(barcode) string{
		func(b barcode) string { return fmt.Sprint(b.patient, b.code, b.vial, "-", b.rest) },
		func(b barcode) string { return fmt.Sprint(b.patient, b.code) },
		func(b barcode) string { return b.patient },
	} {
		matchBy(found, ids, among, false, func(id string) string {
			if b, ok := barcodes[id]; ok {
				return part(b)
			}
			return ""
		})
	}
	matchBy(found, ids, among, true, asRName)
	matchBy(found, ids, among, true, func(id string) string { return strings.ToLower(asRName(id)) })
	return found
}

// matchPlainNames fills the gaps of found where either list names files, or adds a measure, as in bam/R01.bam or R01_TPM.
func matchPlainNames(found []int, ids, among []string) {
	ours, theirs := text.PlainSamples(ids), text.PlainSamples(among)
	if ours == nil && theirs == nil {
		return
	}
	if ours == nil {
		ours = ids
	} else if theirs == nil {
		theirs = among
	}
	for i, j := range matchNames(ours, theirs) {
		if found[i] < 0 {
			found[i] = j
		}
	}
}

func matchExactly(ids, among []string) []int {
	index := make(map[string]int, len(among))
	for j := len(among) - 1; j >= 0; j-- {
		index[among[j]] = j + 1
	}
	found := make([]int, len(ids))
	for i, id := range ids {
		found[i] = index[id] - 1
	}
	return found
}

// matchBy fills the gaps of found where one entry of among has the id's key.
// With oneToOne, no different id may have that key either.
func matchBy(found []int, ids, among []string, oneToOne bool, key func(string) string) {
	if !slices.Contains(found, -1) {
		return
	}
	theirs := indexBy(among, key)
	var ours map[string]int
	if oneToOne {
		ours = indexBy(ids, key)
	}
	for i, id := range ids {
		if found[i] >= 0 {
			continue
		}
		k := key(id)
		if j, ok := theirs[k]; ok && ours[k] >= 0 {
			found[i] = j
		}
	}
}

// indexBy maps each key that is not empty to its first id, or to -1 if different ids have it.
func indexBy(ids []string, key func(string) string) map[string]int {
	index := make(map[string]int, len(ids))
	for i, id := range ids {
		k := key(id)
		if first, ok := index[k]; !ok {
			index[k] = i
		} else if first >= 0 && ids[first] != id {
			index[k] = -1
		}
	}
	delete(index, "")
	return index
}

// asRName gives an id and the result of R's make.names the same form.
func asRName(id string) string {
	if len(id) > 1 && id[0] == 'X' && !unicode.IsLetter(rune(id[1])) {
		id = id[1:]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, id)
}
