package outdir

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// createLike creates the file that will replace model, open to the same people. Without a
// model it gets what the umask and its folder give to any new file.
func createLike(path, model string) (*os.File, error) {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	like, _ := os.Lstat(model)
	if like == nil || !like.Mode().IsRegular() {
		return os.OpenFile(path, flags, 0o666)
	}
	file, err := os.OpenFile(path, flags, 0o600)
	if err != nil {
		return nil, err
	}
	if err := approachAccess(path, model, like, 0); err != nil {
		return nil, errors.Join(err, file.Close(), remove(path))
	}
	return file, nil
}

// mkdirLike makes the directories down to the slash path dir in the tree at root, each like its counterpart
// in the tree at model, so that a new file inherits the group and the ACL that it would there.
func mkdirLike(root, model, dir string) error {
	path := filepath.Join(root, dir)
	if dir == "." || exists(path) {
		return nil
	}
	if err := mkdirLike(root, model, filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o777); err != nil {
		return err
	}
	model = filepath.Join(model, dir)
	if like, _ := os.Lstat(model); like != nil && like.IsDir() {
		return approachAccess(path, model, like, 0o700)
	}
	return nil
}

// approachAccess gives path as much of model's owner, group, mode and attributes as this user may,
// with the extra permissions. Another group than model's gets no more than everybody has.
func approachAccess(path, model string, like fs.FileInfo, extra fs.FileMode) error {
	mode := like.Mode() | extra
	user, group := owner(like)
	if group >= 0 && os.Chown(path, user, group) != nil && os.Chown(path, -1, group) != nil {
		if made, err := os.Lstat(path); err != nil {
			return err
		} else if _, own := owner(made); own != group {
			mode &^= 0o070 &^ (mode & 0o007 << 3)
		}
	}
	if err := copyAttributes(path, model, false); err != nil {
		return err
	}
	_ = os.Chmod(path, mode) // some file systems keep no permissions
	return nil
}

// copyAccess gives path exactly model's owner, group, mode and attributes, or fails.
func copyAccess(path, model string, like fs.FileInfo) error {
	user, group := owner(like)
	if err := errors.Join(os.Chown(path, user, group), copyAttributes(path, model, true), os.Chmod(path, like.Mode())); err != nil {
		return err
	}
	// The kernel silently drops the setgid bit for a user outside the group.
	if made, err := os.Lstat(path); err != nil || made.Mode() != like.Mode() {
		return errors.Join(fs.ErrPermission, err)
	}
	return nil
}
