package matrix

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/io/internal/text"
)

// cartMember matches what only a GDC cart holds: a file in a folder named for its id, or a sample sheet.
var cartMember = regexp.MustCompile(`[/\\]([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}[/\\][^/\\]+|gdc_sample_sheet[^/\\]*)$`)

// errEnough ends a walk through an archive.
var errEnough = errors.New("enough is known")

// isCart looks at the start of an archive. A fault in it is reported when it is read.
func isCart(path string, opt Options) (found bool) {
	const mostLooks = 4
	looks := 0
	_, _ = text.EachMember(path, opt.internal(), func(member string, _ io.Reader) error {
		if text.IsPaper(strings.TrimPrefix(member, path)) {
			return nil
		}
		if found, looks = cartMember.MatchString(strings.TrimPrefix(member, path)), looks+1; found || looks == mostLooks {
			return errEnough
		}
		return nil
	})
	return found
}

// listCart notes the files in an archive, and takes a sample sheet among them if none is known.
func (d *download) listCart(archive string, opt Options) (isArchive bool, err error) {
	if d.packed == nil {
		d.packed = map[string]string{}
	}
	var sheets []string
	isArchive, err = text.EachMember(archive, opt.internal(), func(path string, content io.Reader) error {
		// A file in a folder named for an id belongs to that id alone, as others may have its name.
		name := filepath.Base(path)
		if d.packed[filepath.Join(filepath.Base(filepath.Dir(path)), name)] = path; !cartMember.MatchString(path) {
			if _, taken := d.packed[name]; taken {
				d.packed[name] = ""
			} else {
				d.packed[name] = path
			}
		}
		if d.sheet == "" && startsSampleSheet(content) {
			sheets = append(sheets, path)
		}
		return nil
	})
	if len(sheets) == 1 {
		d.sheet = sheets[0]
	}
	return isArchive, err
}

// listCartsInFolder lists the carts in a folder where none has been unpacked.
func (d *download) listCartsInFolder(opt Options) error {
	entries, _ := os.ReadDir(d.folder) // if it cannot be listed, its files are reported missing
	for _, entry := range entries {
		if path := filepath.Join(d.folder, entry.Name()); archiveName.MatchString(path) && isCart(path, opt) {
			if _, err := d.listCart(path, opt); err != nil {
				return err
			}
		}
	}
	return nil
}

var archiveName = regexp.MustCompile(`(?i)\.(zip|tgz|tar(\.\w+)?)$`)

// startsSampleSheet looks at the first line, which the portal writes as plain text.
func startsSampleSheet(content io.Reader) bool {
	start, _ := bufio.NewReader(content).Peek(64) // a shorter file is judged by what it has
	return strings.HasPrefix(text.Key(string(start)), "fileidfilename")
}

// eachFile visits the files: the first alone, then those on disk side by side, and each archive in one pass.
func (d *download) eachFile(opt Options, visit func(k int, content io.Reader) error) error {
	var loose []int
	var archives []string
	wanted := map[string][]int{}
	for k, path := range d.files {
		if file, member := text.Locate(path); member == "" {
			loose = append(loose, k)
		} else if wanted[path] = append(wanted[path], k); !slices.Contains(archives, file) {
			archives = append(archives, file)
		}
	}
	for _, archive := range archives {
		_, err := text.EachMember(archive, opt.counted(), func(path string, content io.Reader) error {
			samples, isWanted := wanted[path]
			switch {
			case !isWanted:
				return nil
			case len(samples) != 1:
				return text.Errorf(path, 0, "the archive or the sample sheet has this file twice; download both again")
			}
			wanted[path] = nil
			return visit(samples[0], content)
		})
		if err != nil {
			return err
		}
	}
	for _, samples := range wanted {
		loose = append(loose, samples...) // none, unless the archive lies in another
	}
	slices.Sort(loose)
	open := func(i int) error {
		_, err := text.WithFile(d.files[loose[i]], func(in io.Reader) (any, error) { return nil, visit(loose[i], in) })
		return err
	}
	if len(loose) == 0 {
		return nil
	}
	if err := open(0); err != nil {
		return err
	}
	return parallel.Try(len(loose)-1, func(i int) error { return open(i + 1) })
}
