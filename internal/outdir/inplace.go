package outdir

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/integrate/integrate/internal/fault"
)

const journalName = "journal"

// commitInPlace moves all the old files out and then the new ones in, so the two never
// mix. Deleting the journal is the point of no return: until then rollBack undoes it.
func (f *Folder) commitInPlace(plan replacement) error {
	journal, err := json.Marshal(plan)
	if err != nil {
		return err
	}
	if err := os.WriteFile(f.work("draft"), journal, 0o666); err != nil {
		return err
	}
	if err := rename(f.work("draft"), f.work(journalName)); err != nil {
		return err
	}
	for _, name := range plan.Old {
		err := move(f.root, f.work("old"), name)
		if isOpenElsewhere(err) {
			return fault.Errorf("%s is open in another program, such as a spreadsheet; close it and run again", name)
		}
		if err != nil {
			return err
		}
	}
	for _, name := range plan.New {
		if err := move(f.stage(), f.root, name); err != nil {
			return err
		}
	}
	removeEmpty(parents(f.root, plan.Old))
	return remove(f.work(journalName))
}

// rollBack restores the old results if there is a journal. It can itself be stopped and repeated.
func (f *Folder) rollBack() error {
	journal, err := os.ReadFile(f.work(journalName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	var plan replacement
	if err := json.Unmarshal(journal, &plan); err != nil {
		return err
	}
	if err := moveBack(f.root, f.stage(), plan.New); err != nil {
		return err
	}
	former := parents(f.root, plan.Old) // these stay, with their permissions
	removeEmpty(slices.DeleteFunc(parents(f.root, plan.New), func(dir string) bool { return slices.Contains(former, dir) }))
	if err := moveBack(f.work("old"), f.root, plan.Old); err != nil {
		return err
	}
	return remove(f.work(journalName))
}

// moveBack returns those of the files that have left home, last first.
func moveBack(away, home string, names []string) error {
	for _, name := range slices.Backward(names) {
		if validName(name) && exists(filepath.Join(away, name)) && !exists(filepath.Join(home, name)) {
			if err := move(away, home, name); err != nil {
				return err
			}
		}
	}
	return nil
}

func move(from, to, name string) error { return transfer(rename, from, to, name) }

// transfer renames or links the file name from one tree to the same place in another.
func transfer(how func(from, to string) error, from, to, name string) error {
	target := filepath.Join(to, name)
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	return how(filepath.Join(from, name), target)
}
