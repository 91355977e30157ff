package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/integrate/integrate/internal/fault"
)

// longestPause bounds the wait for another run to delete its lock file, which takes it one system call.
const longestPause = 500 * time.Millisecond

// claim creates the folder and locks it.
func (f *Folder) claim() error {
	if f.shown == "" {
		return fault.Errorf("the output folder has no name; give one with --out")
	}
	err := f.tryLock()
	for pause := time.Millisecond; pause < longestPause && mayBeAnotherRunEnding(err); pause *= 2 {
		time.Sleep(pause)
		err = f.tryLock()
	}
	switch {
	case err == nil || fault.Is(err):
		return err
	case isBadPlace(err):
		return fault.Errorf("cannot use %s as the output folder: %w; choose another with --out", f.shown, cause(err))
	default:
		return fmt.Errorf("cannot create and lock the output folder %s: %w", f.shown, cause(err))
	}
}

// mayBeAnotherRunEnding reports whether err can come of a run taking the lock file or an empty parent away.
// While Windows deletes a file, it says that the file is in use or forbidden.
func mayBeAnotherRunEnding(err error) bool {
	forbidden := runtime.GOOS == "windows" && errors.Is(err, fs.ErrPermission)
	return errors.Is(err, fs.ErrNotExist) || isOpenElsewhere(err) || forbidden
}

// isOpenElsewhere reports whether Windows refused a file because another program has it open.
func isOpenElsewhere(err error) bool {
	const sharingViolation = syscall.Errno(32)
	return runtime.GOOS == "windows" && errors.Is(err, sharingViolation)
}

func (f *Folder) tryLock() error {
	target, err := resolve(f.shown)
	if err != nil {
		return err
	}
	f.root = target
	for dir := target; !exists(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		f.created = append(f.created, dir)
	}
	if err := os.MkdirAll(f.root, 0o777); err != nil {
		return err
	}
	// NFS locks only files that are open for writing.
	lock := flock.New(filepath.Join(f.root, lockName), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	taken, err := lock.TryLock()
	if err != nil {
		return err
	}
	if !taken {
		return fault.Errorf("another run is writing to %s; wait for it, or choose another folder with --out", f.shown)
	}
	if held, err := lock.Stat(); err != nil || !isFile(lock.Path(), held) {
		return errors.Join(fs.ErrNotExist, lock.Close())
	}
	f.lock = lock
	return nil
}

// unlock deletes the lock file while it is still held, so that nobody locks a file about to
// vanish. Windows deletes no open file, which gives the same guarantee the other way round.
func (f *Folder) unlock() {
	if runtime.GOOS == "windows" {
		_ = f.lock.Close()
	}
	_ = remove(f.lock.Path())
	_ = f.lock.Close()
}

// resolve makes path absolute and follows its links, even to a place that does not exist yet.
func resolve(path string) (string, error) {
	if !filepath.IsAbs(path) {
		// The shell's name for the working directory may run through a link, and mislead "..".
		if here, err := os.Getwd(); err == nil && runtime.GOOS != "windows" {
			path = here + "/" + path
		} else if path, err = filepath.Abs(path); err != nil {
			return "", err
		}
	}
	target, err := filepath.EvalSymlinks(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return target, err
	}
	path = filepath.Clean(path)
	if path == filepath.Dir(path) {
		return "", err
	}
	parent, err := resolve(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	path = filepath.Join(parent, filepath.Base(path))
	if next, err := os.Readlink(path); err == nil {
		if !filepath.IsAbs(next) {
			next = filepath.Join(parent, next)
		}
		if next != path {
			return resolve(next)
		}
	}
	return path, nil
}

// isFile reports whether path is the very file that info describes.
func isFile(path string, info fs.FileInfo) bool {
	other, err := os.Lstat(path)
	return err == nil && os.SameFile(info, other)
}

// isBadPlace reports whether err blames the path that was asked for rather than the machine.
func isBadPlace(err error) bool {
	for _, bad := range []error{fs.ErrPermission, fs.ErrNotExist, syscall.ENOTDIR, syscall.EISDIR, syscall.EROFS, syscall.ENAMETOOLONG} {
		if errors.Is(err, bad) {
			return true
		}
	}
	return false
}
