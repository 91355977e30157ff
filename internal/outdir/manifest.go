package outdir

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
)

const manifestHeading = "# integrate wrote these files. Its next run into this folder replaces or deletes them, and no others.\n"

// runMark tells a run's results, which predict and collect read and must not delete as stale.
const runMark = "config.resolved.yaml"

// Files lists by slash path the files that the last run wrote to dir, whether or
// not they are still there. It is a fault if a commit has stopped half way.
func Files(dir string) ([]string, error) {
	if exists(filepath.Join(dir, workName, journalName)) {
		return nil, fault.Errorf("%s: a run is replacing these results, or was killed while it did; run it again", dir)
	}
	return readManifest(dir)
}

func readManifest(dir string) ([]string, error) {
	text, err := os.ReadFile(filepath.Join(dir, manifestName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for line := range strings.Lines(string(text)) {
		if name, found := strings.CutPrefix(strings.TrimRight(line, "\r\n"), "./"); found && validName(name) {
			names = append(names, name)
		}
	}
	return names, err
}

func validName(name string) bool {
	return filepath.IsLocal(name) && name == path.Clean(name) && name != "." && !strings.ContainsAny(name, "\r\n")
}

// replacement names the files that a commit takes away and those that it brings.
// The manifest goes first and comes last, so a folder that has one is whole.
type replacement struct{ Old, New []string }

// plan stages the manifest and checks that nobody else's file is in the way.
func (f *Folder) plan() (replacement, error) {
	old, err := ownFiles(f.root)
	if err != nil {
		return replacement{}, err
	}
	names := slices.Sorted(maps.Keys(f.staged))
	if slices.Contains(old, runMark) && !slices.Contains(names, runMark) {
		return replacement{}, fault.Errorf("%s holds the results of a run, which this command would delete; choose another folder with --out", f.shown)
	}
	manifest := manifestHeading
	var blocked []string
	for _, name := range names {
		manifest += "./" + name + "\n"
		if found, info := firstEntry(f.root, name); info != nil && !isAmong(f.root, old, found, info) {
			blocked = append(blocked, found)
		}
	}
	if len(blocked) > 0 {
		return replacement{}, fault.Errorf("%s: the results would overwrite %s, which integrate did not write; move that away, or choose another folder with --out",
			f.shown, words.Some(slices.Compact(blocked)))
	}
	file, err := createLike(filepath.Join(f.stage(), manifestName), filepath.Join(f.root, manifestName))
	if err == nil {
		_, err = file.WriteString(manifest)
		err = cmp.Or(err, file.Close())
	}
	if err != nil {
		return replacement{}, fmt.Errorf("writing to %s: %w", f.shown, cause(err))
	}
	return replacement{Old: old, New: append(names, manifestName)}, nil
}

// ownFiles lists the manifest and those of its files that are still plain files inside root.
func ownFiles(root string) ([]string, error) {
	listed, err := readManifest(root)
	return slices.DeleteFunc(slices.Compact(append([]string{manifestName}, listed...)), func(name string) bool {
		found, info := firstEntry(root, name)
		return info == nil || found != name || !info.Mode().IsRegular()
	}), err
}

// firstEntry goes down name through real directories and returns what it meets: the entry
// itself, or a file or link where a directory should be. The info is nil if there is nothing.
func firstEntry(root, name string) (found string, info fs.FileInfo) {
	for part := range strings.SplitSeq(name, "/") {
		found = path.Join(found, part)
		if info, _ = os.Lstat(filepath.Join(root, found)); info == nil || !info.IsDir() {
			break
		}
	}
	return found, info
}

// isAmong allows for file systems that ignore case.
func isAmong(root string, names []string, name string, info fs.FileInfo) bool {
	return slices.ContainsFunc(names, func(other string) bool {
		return other == name || strings.EqualFold(other, name) && isFile(filepath.Join(root, other), info)
	})
}

// parents lists the directories between root and the named files, deepest first.
func parents(root string, names []string) []string {
	var dirs []string
	for _, name := range names {
		for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
			dirs = append(dirs, filepath.Join(root, dir))
		}
	}
	slices.Sort(dirs)
	slices.Reverse(dirs)
	return slices.Compact(dirs)
}
