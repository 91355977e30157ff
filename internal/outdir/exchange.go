package outdir

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	twinSuffix = reserved + "twin"
	// With more entries than this the folder is somebody's tree, and too costly to mirror.
	mostEntries = 2000
)

var errStayInPlace = errors.New("the folder cannot be exchanged")

// twin is the hidden sibling that holds the next folder before the exchange, and the former after it.
func (f *Folder) twin() string {
	return filepath.Join(filepath.Dir(f.root), "."+filepath.Base(f.root)+twinSuffix)
}

// commitByExchange builds the next folder out of hard links and swaps it in with one
// system call. If it fails, the folder and the staged files are as they were.
func (f *Folder) commitByExchange(plan replacement) error {
	if !canExchange {
		return errStayInPlace
	}
	next := f.work("next")
	if err := f.mirror(next, plan.Old); err != nil {
		return err
	}
	for _, name := range plan.New {
		if err := transfer(link, f.stage(), next, name); err != nil {
			return err
		}
	}
	removeEmpty(parents(next, plan.Old))
	if err := rename(next, f.twin()); err != nil {
		return err
	}
	if err := exchange(f.twin(), f.root); err != nil {
		return errors.Join(err, rename(f.twin(), next))
	}
	return nil
}

// mirror recreates the folder at next without the old results. The lock file is
// linked like any other, so the folder stays locked across the exchange.
func (f *Folder) mirror(next string, old []string) error {
	here, _ := os.Stat(".") // nil, and like no file, if it is gone
	entries := 0
	return walk(f.root, func(name string, info fs.FileInfo) error {
		entries++
		nestedRun := name != lockName && strings.HasSuffix(name, lockName)
		switch {
		case entries > mostEntries || nestedRun || os.SameFile(info, here):
			return errStayInPlace
		case info.IsDir():
			return mirrorDirectory(filepath.Join(next, name), filepath.Join(f.root, name), info)
		case slices.Contains(old, name):
			return nil
		default:
			return link(filepath.Join(f.root, name), filepath.Join(next, name))
		}
	})
}

func mirrorDirectory(path, model string, like fs.FileInfo) error {
	if like.Mode().Perm()&0o700 != 0o700 {
		return errStayInPlace // the former copy could not be emptied
	}
	if err := os.Mkdir(path, 0o700); err != nil {
		return err
	}
	return copyAccess(path, model, like)
}

// clearTwin deletes the twin, but first rescues what others saved after the folder was mirrored.
func (f *Folder) clearTwin() error {
	twin := f.twin()
	if info, _ := os.Lstat(twin); info == nil || !info.IsDir() {
		return nil
	}
	own, err := ownFiles(twin)
	if err != nil {
		return err
	}
	// The manifest goes last: without it the others would look like somebody else's.
	for _, name := range slices.Backward(own) {
		if err := remove(filepath.Join(twin, name)); err != nil {
			return err
		}
	}
	err = walk(twin, func(name string, info fs.FileInfo) error {
		kept, _ := os.Lstat(filepath.Join(f.root, name))
		if info.IsDir() || name == lockName || kept != nil && !info.ModTime().After(kept.ModTime()) {
			return nil
		}
		return move(twin, f.root, name)
	})
	if err != nil {
		return err
	}
	return removeAll(twin)
}

// walk visits root and everything in it but our work folder, by slash path.
func walk(root string, visit func(name string, info fs.FileInfo) error) error {
	return filepath.Walk(root, func(path string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		name, err := filepath.Rel(root, path)
		if err != nil {
			return err
		}
		if name == workName {
			return filepath.SkipDir
		}
		return visit(filepath.ToSlash(name), info)
	})
}
