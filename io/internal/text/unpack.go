package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// mostLayers allows for a compressed table in a compressed archive in another, and ends a file that holds itself.
const mostLayers = 6

// papers come with a download and hold no table.
var papers = regexp.MustCompile(`(?i)(^|/)(\.|__MACOSX/|case_lists/|(readme|licen[cs]e|(gdc_)?manifest|md5sums?)(\.\w+)?$|meta_\w+\.txt$)|\.(md|pdf|html?|png|jpe?g|docx?|r|py|json|ya?ml|md5|log)$`)

// IsPaper reports whether a member of an archive is a README or the like, or one of the hidden files that macOS adds.
func IsPaper(member string) bool { return papers.MatchString(filepath.ToSlash(member)) }

// restart is returned when the wanted member is known only once an archive has been read through.
type restart struct {
	input  io.Reader
	wanted string
}

func (restart) Error() string { return "the archive must be read again" }

// unpack takes off compression and archives, following the path wanted into them. It stops
// at a table or a workbook or, if asked to, at the archive where the path ends, which it returns.
func (s *Source) unpack(wanted string, stopAtArchive bool) (*archive, error) {
	for range mostLayers + 1 {
		start, err := s.peek()
		if err != nil {
			return nil, err
		}
		if format := compression(start); format != "" {
			if err := s.decompress(format); err != nil {
				return nil, err
			}
			continue
		}
		a, err := s.openArchive(start)
		switch {
		case err != nil:
			return nil, err
		case a == nil && wanted != "":
			return nil, fmt.Errorf("this is no folder or archive, so %s %w in it; check the path", Show(wanted), notFound("is not"))
		case a == nil, stopAtArchive && wanted == "":
			return a, nil
		}
		if wanted, err = s.enterMember(a, wanted); err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("the file is packed more than %d times over; unpack it", mostLayers)
}

// notFound is words of a message that count as fs.ErrNotExist.
type notFound string

func (e notFound) Error() string      { return string(e) }
func (notFound) Is(target error) bool { return target == fs.ErrNotExist }

// openArchive returns nil for content that is no archive. A workbook is none.
func (s *Source) openArchive(start string) (*archive, error) {
	switch {
	case !isTar(start) && !isZip(start):
		return nil, nil
	case s.input == nil: // a stream, which could not be read again
		whole, err := s.Whole()
		if err != nil {
			return nil, err
		}
		return nil, restart{input: whole}
	case isTar(start):
		return newTar(s.reader), nil
	}
	whole, err := s.Whole()
	if err != nil {
		return nil, err
	}
	reader, err := openZip(whole)
	if err != nil {
		return nil, err
	}
	if isBook, err := isWorkbook(reader); isBook || err != nil {
		s.workbook = isBook
		return nil, err
	}
	return newZip(reader.File), nil
}

// enterMember goes on with the member that wanted starts with, and returns the rest of that path.
func (s *Source) enterMember(a *archive, wanted string) (string, error) {
	var found *member
	var names []string
	err := a.each(s.Options.Limits, func(m member) bool {
		if strings.HasPrefix(wanted+"/", m.name+"/") {
			found = &m
		} else if m.size != 0 {
			names = append(names, m.name)
		}
		return found == nil
	})
	if err != nil {
		return "", err
	}
	if found == nil {
		chosen, err := s.chooseMember(names, wanted)
		if err != nil {
			return "", err
		}
		return "", restart{io.NewSectionReader(s.input, 0, s.input.Size()), path.Join(s.inside, chosen)}
	}
	s.inside, s.Name = path.Join(s.inside, found.name), filepath.Join(s.Name, found.name)
	s.Traits = append(s.Traits, a.format+" member "+Show(path.Base(found.name)))
	content, err := found.open()
	if err != nil {
		return "", err
	}
	s.held = nil
	s.enter(io.MultiReader(content, rest{a, s.Options.Limits, found.name}), a.format)
	s.stored, s.storedRest, s.size = s.plain, s.reader, max(0, found.size)
	return strings.TrimPrefix(wanted[len(found.name):], "/"), nil
}

// chooseMember completes a path whose leading folders are left out, or finds the only table.
func (s *Source) chooseMember(names []string, wanted string) (string, error) {
	tables := slices.DeleteFunc(slices.Clone(names), papers.MatchString)
	var matches []string
	if wanted != "" {
		matches = completions(names, wanted)
	} else if s.Options.Usual != nil {
		matches = slices.DeleteFunc(slices.Clone(tables), func(name string) bool { return !s.Options.Usual.MatchString(name) })
	}
	if wanted == "" && len(matches) == 0 {
		matches = tables
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return "", fmt.Errorf("which file in the archive is meant? continue the path with a slash and one of %s", showMembers(matches))
	case len(tables) == 0:
		return "", fmt.Errorf("%w in the archive; check the path, or download it again", notFound("there is no table"))
	}
	return "", fmt.Errorf("%s %w in the archive; after its path write a slash and one of %s", Show(wanted), notFound("is not"), showMembers(tables))
}

// completions returns wanted with the folders put back, for each member that it could lead to.
func completions(names []string, wanted string) (paths []string) {
	for _, name := range names {
		for tail, more := name, true; more; _, tail, more = strings.Cut(tail, "/") {
			if strings.HasPrefix(wanted+"/", tail+"/") {
				paths = append(paths, name+wanted[len(tail):])
				break
			}
		}
	}
	return paths
}

// showMembers lists names in full, since they are to be typed, but without folders if they differ without them.
func showMembers(names []string) string {
	const most = 40
	short := make([]string, len(names))
	for i, name := range names {
		short[i] = path.Base(name)
	}
	if slices.Sort(short); len(slices.Compact(short)) == len(names) {
		names = short
	}
	listed := `"` + strings.Join(names[:min(len(names), most)], `", "`) + `"`
	if len(names) > most {
		listed += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return listed
}

// EachMember reads the archive at archivePath once, and visits each file in it with a path that
// leads to it. It reports false, and visits nothing, for a file that is no archive.
func EachMember(archivePath string, opt Options, visit func(path string, content io.Reader) error) (isArchive bool, err error) {
	return WithFile(archivePath, func(r io.Reader) (bool, error) {
		s, a, err := openPacked(r, archivePath, opt, true)
		if err != nil {
			return false, err
		}
		defer s.Close()
		if a == nil {
			return false, nil
		}
		var failure error
		budget := &meter{format: a.format, limit: s.Options.Limits.DecompressedBytes} // one for all members
		err = a.each(s.Options.Limits, func(m member) bool {
			if budget.reader, failure = m.open(); failure != nil {
				failure = Errorf(s.Name, 0, "%w", failure)
				return false
			}
			if errors.Is(budget.failure, io.EOF) {
				budget.failure = nil
			}
			failure = visit(filepath.Join(s.Name, m.name), budget)
			return failure == nil
		})
		if err != nil {
			return true, Errorf(s.Name, 0, "%w", err)
		}
		return true, failure
	})
}
