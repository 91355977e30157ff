// Package outdir writes results whole or not at all.
//
// Files are staged in a hidden folder and published together by Commit: in one
// atomic exchange of directories where the system allows it, else by a journalled
// series of renames. A manifest names the files that are ours; no other file is
// ever replaced or deleted, and whatever is replaced stays open to the same people.
// Nothing is synced, so a power cut is not covered.
package outdir

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"
)

// What the package keeps in a folder. Only the manifest outlives a run.
const (
	reserved     = ".integrate-"
	manifestName = reserved + "manifest"
	lockName     = reserved + "lock"
	workName     = reserved + "work"
)

// The steps of a commit. Tests replace them to stop it at each one.
var (
	rename    = os.Rename
	link      = os.Link
	remove    = os.Remove
	removeAll = removeTree
	exchange  = exchangeDirectories
)

var errEnded = errors.New("the output folder is closed")

// Folder is an output folder that one run holds, from Begin to Commit or Abandon.
type Folder struct {
	shown   string   // as the user wrote it
	root    string   // absolute, with links followed
	created []string // the directories that Begin made, deepest first
	lock    *flock.Flock

	mutex   sync.Mutex
	staged  map[string]*os.File // by slash path; nil once it is written
	failure error               // of the first write that failed
	ended   bool
}

// Begin creates and locks dir, and clears up after a run that was killed in it.
func Begin(dir string) (*Folder, error) {
	f := &Folder{shown: dir, staged: map[string]*os.File{}}
	if err := f.claim(); err != nil {
		removeEmpty(f.created)
		return nil, err
	}
	err := f.tidy()
	if err == nil {
		err = os.MkdirAll(f.stage(), 0o777)
	}
	if err != nil {
		f.Abandon()
		return nil, fmt.Errorf("preparing %s: %w", dir, err)
	}
	return f, nil
}

// Write stages the file at the slash path name. It is safe for concurrent use.
func (f *Folder) Write(name string, write func(io.Writer) error) error {
	file, err := f.create(name)
	if err == nil {
		err = fill(file, write)
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if err != nil {
		err = writeError(filepath.Join(f.shown, name), err)
		f.failure = cmp.Or(f.failure, err)
		return err
	}
	f.staged[name] = nil
	return nil
}

// WriteFiles stages each of the files, given by slash path.
func (f *Folder) WriteFiles(files map[string][]byte) error {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		err := f.Write(name, func(w io.Writer) error {
			_, err := w.Write(files[name])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *Folder) create(name string) (*os.File, error) {
	if !validName(name) || strings.HasPrefix(name, reserved) {
		return nil, errors.New("not a name for a file inside the output folder")
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.ended {
		return nil, errEnded
	}
	if err := mkdirLike(f.stage(), f.root, filepath.Dir(name)); err != nil {
		return nil, err
	}
	file, err := createLike(filepath.Join(f.stage(), name), filepath.Join(f.root, name))
	if err == nil {
		f.staged[name] = file
	}
	return file, err
}

// Commit replaces the earlier results with the staged files and releases the
// folder. If it fails, or any Write did, the earlier results stay.
func (f *Folder) Commit() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.ended {
		return errEnded
	}
	defer f.end()
	if f.failure != nil {
		return f.failure
	}
	for name, open := range f.staged {
		if open != nil {
			return fmt.Errorf("%s is still being written", name)
		}
	}
	plan, err := f.plan()
	if err != nil {
		return err
	}
	if f.commitByExchange(plan) == nil {
		return nil
	}
	if err := f.commitInPlace(plan); err != nil {
		return fmt.Errorf("replacing the results in %s: %w", f.shown, err)
	}
	return nil
}

// Abandon discards the staged files and releases the folder. It may be called at any
// time from any goroutine: it waits for a Commit under way, and does nothing after one.
func (f *Folder) Abandon() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if !f.ended {
		f.end()
	}
}

func (f *Folder) end() {
	f.ended = true
	for _, open := range f.staged {
		if open != nil {
			_ = open.Close() // stops its writer, and lets Windows delete it
		}
	}
	_ = f.tidy() // the next Begin tries again, and reports
	f.unlock()
	removeEmpty(f.created)
}

// tidy leaves the folder with whole results and no trace of a commit, wherever that stopped.
func (f *Folder) tidy() error {
	if err := f.rollBack(); err != nil {
		return err
	}
	if err := f.clearTwin(); err != nil {
		return err
	}
	return removeAll(f.work(""))
}

func (f *Folder) work(name string) string { return filepath.Join(f.root, workName, name) }
func (f *Folder) stage() string           { return f.work("new") }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// removeEmpty removes those of the directories that hold nothing.
func removeEmpty(dirs []string) {
	for _, dir := range dirs {
		if info, err := os.Lstat(dir); err == nil && info.IsDir() {
			_ = remove(dir)
		}
	}
}
