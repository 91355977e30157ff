package model

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/integrate/integrate/pipeline/internal/roster"
)

// rostersFile has each roster's groups, parities and tags in turn, little-endian.
const rostersFile = "patients.bin"

// rosterIndex gives the lengths of a roster's lists.
type rosterIndex struct {
	Cohort   string `json:"cohort"`
	Assay    string `json:"assay"`
	Groups   uint32 `json:"groups"`
	Patients uint32 `json:"patients"`
	IDs      uint32 `json:"ids"`
}

func (s *saver) rosters() (saved []rosterIndex) {
	if s.model.Rosters == nil {
		return nil
	}
	var lists []any
	for _, r := range s.model.Rosters {
		lists = append(lists, r.Groups, r.Parities, r.Tags)
		saved = append(saved, rosterIndex{
			Cohort: r.Cohort, Assay: r.Assay,
			Groups: uint32(len(r.Groups)), Patients: uint32(len(r.Parities)), IDs: uint32(len(r.Tags)),
		})
	}
	s.file(rostersFile, func(w io.Writer) error {
		for _, list := range lists {
			if err := binary.Write(w, binary.LittleEndian, list); err != nil {
				return err
			}
		}
		return nil
	})
	return saved
}

func (l *loader) rosters(saved []rosterIndex) (rosters []roster.Roster) {
	if saved == nil {
		return nil
	}
	content, err := l.read(rostersFile)
	if !l.require(err == nil, "%v", err) {
		return nil
	}
	rest := bytes.NewReader(content)
	for _, entry := range saved {
		r := roster.Roster{Cohort: entry.Cohort, Assay: entry.Assay}
		err := errors.Join(
			readList(rest, &r.Groups, entry.Groups),
			readList(rest, &r.Parities, entry.Patients),
			readList(rest, &r.Tags, entry.IDs))
		features := roster.Features(r.Groups)
		known := features == nil || features[0] >= 0 && features[len(features)-1] < len(l.model.Assay(r.Assay).Features)
		fits := err == nil && known && len(r.Groups) <= roster.MostGroups
		l.require(fits, "%s does not fit %s", rostersFile, indexFile)
		rosters = append(rosters, r)
	}
	return rosters
}

// readList allocates no more than the file holds, whatever the index claims.
func readList[T any](from *bytes.Reader, list *[]T, count uint32) error {
	if int64(count)*int64(binary.Size(new(T))) > int64(from.Len()) {
		return io.ErrUnexpectedEOF
	}
	*list = make([]T, count)
	return binary.Read(from, binary.LittleEndian, *list)
}
