package outdir

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/integrate/integrate/internal/fault"
)

func expectFault(t *testing.T, err error, text string) {
	t.Helper()
	if !fault.Is(err) || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %v, want a fault that mentions %q", err, text)
	}
}

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links and permissions")
	}
}

func TestForeignFileInTheWay(t *testing.T) {
	for name, blocker := range map[string]string{
		"notes.txt": "notes.txt", "imputed/mine.tsv": "imputed/mine.tsv", "seed2/a.tsv": "seed2/a.tsv",
		"empty": "empty", "notes.txt/below": "notes.txt",
	} {
		dir := used(t)
		expectFault(t, stage(t, dir, later.with(tree{name: "new"})).Commit(), "overwrite "+blocker+",")
		expect(t, dir, earlier.with(foreign))
	}
}

func TestOnlyARunReplacesARun(t *testing.T) {
	dir, run := t.TempDir(), tree{runMark: "settings", "model/weights": "1"}
	must(t, stage(t, dir, run).Commit())
	must(t, stage(t, dir, run).Commit())
	expectFault(t, stage(t, dir, later).Commit(), "results of a run")
	expect(t, dir, run)
}

func TestSecondRunIsRefused(t *testing.T) {
	dir := used(t)
	first := stage(t, dir, later)
	_, err := Begin(dir)
	expectFault(t, err, "another run")
	must(t, first.Commit())
	expect(t, dir, later.with(foreign))
}

func TestRacingRunsNeverMix(t *testing.T) {
	eachRoute(t, func(t *testing.T, _ bool) {
		dir := filepath.Join(t.TempDir(), "out")
		var runs sync.WaitGroup
		for run := range 4 {
			runs.Go(func() {
				name := strconv.Itoa(run)
				for range 100 {
					folder, err := Begin(dir)
					if err == nil {
						err = errors.Join(folder.WriteFiles(map[string][]byte{"who": []byte(name), name: nil}), folder.Commit())
					}
					if err != nil && !strings.Contains(err.Error(), "another run") {
						t.Error(err)
					}
				}
			})
		}
		runs.Wait()
		last := read(t, dir)["who"]
		expect(t, dir, tree{"who": last, last: ""})
	})
}

func TestRunInsideAnotherRunsFolder(t *testing.T) {
	dir := used(t)
	inner := stage(t, filepath.Join(dir, "seed2"), tree{"a.tsv": "nested again"})
	must(t, stage(t, dir, later).Commit())
	must(t, inner.Commit())
	got := read(t, dir)
	if got["seed2/a.tsv"] != "nested again" || got["a.tsv"] != "new a" {
		t.Errorf("the folder holds %v", got)
	}
}

func TestWorkingDirectorySurvives(t *testing.T) {
	for inside, out := range map[string]string{".": ".", "imputed": ".."} {
		dir := used(t)
		t.Chdir(filepath.Join(dir, inside))
		must(t, stage(t, out, later).Commit())
		expect(t, out, later.with(foreign))
	}
}

func TestLinkedFolderIsFollowedAndKeepsItsMode(t *testing.T) {
	needUnix(t)
	eachRoute(t, func(t *testing.T, _ bool) {
		dir, alias := used(t), filepath.Join(t.TempDir(), "alias")
		must(t, os.Chmod(dir, 0o710))
		must(t, os.Symlink(dir, alias))
		must(t, stage(t, alias, later).Commit())
		expect(t, dir, later.with(foreign))
		if info, _ := os.Stat(dir); info.Mode().Perm() != 0o710 {
			t.Errorf("the mode became %v", info.Mode())
		}
		must(t, os.RemoveAll(dir))
		must(t, stage(t, alias, later).Commit())
		expect(t, dir, later)
	})
}

func TestNothingOutsideTheFolderIsTouched(t *testing.T) {
	needUnix(t)
	eachRoute(t, func(t *testing.T, _ bool) {
		parent := t.TempDir()
		dir, outside := filepath.Join(parent, "out"), filepath.Join(parent, "elsewhere")
		plant(t, outside, tree{"x.tsv": "mine"})
		plant(t, dir, tree{manifestName: "./../elsewhere/x.tsv\n./imputed/x.tsv\n"})
		must(t, os.Symlink(outside, filepath.Join(dir, "imputed")))
		expectFault(t, stage(t, dir, later).Commit(), "overwrite imputed,")
		must(t, stage(t, dir, tree{"a.tsv": "new"}).Commit())
		expect(t, filepath.Join(dir, "imputed"), tree{"x.tsv": "mine"})
	})
}

func TestBadNames(t *testing.T) {
	folder := stage(t, t.TempDir(), tree{"taken": ""})
	for _, name := range []string{"", ".", "../up", "/root", "a/../b", "two\nlines", manifestName, "taken"} {
		if folder.WriteFiles(map[string][]byte{name: nil}) == nil {
			t.Errorf("%q was accepted", name)
		}
	}
}

func TestFileIsNoFolder(t *testing.T) {
	needUnix(t)
	dir := used(t)
	for _, name := range []string{"notes.txt", "notes.txt/below"} {
		_, err := Begin(filepath.Join(dir, name))
		expectFault(t, err, "not a directory")
	}
	expect(t, dir, earlier.with(foreign))
}

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, _ = io.WriteString(w, text)
		return err
	}
}

func TestWriteFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "sub", "whole.tsv")
	must(t, WriteFile(path, writing("first", nil)))
	if err := WriteFile(path, writing(strings.Repeat("half", 1<<16), errInjected)); !errors.Is(err, errInjected) {
		t.Fatalf("got %v", err)
	}
	expect(t, dir, tree{"sub/whole.tsv": "first"})

	needUnix(t)
	expectFault(t, WriteFile(dir, writing("", nil)), "is a directory")
	must(t, os.Symlink(path, filepath.Join(dir, "alias")))
	must(t, WriteFile(filepath.Join(dir, "alias"), writing("second", nil)))
	expect(t, dir, tree{"sub/whole.tsv": "second", "alias": "second"})
}

func TestWriteFileToAnOpenStream(t *testing.T) {
	needUnix(t)
	dir := t.TempDir()
	plant(t, dir, tree{"log": "before "})
	log, err := os.OpenFile(filepath.Join(dir, "log"), os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	must(t, WriteFile("/dev/fd/"+strconv.Itoa(int(log.Fd())), writing("after", nil)))
	must(t, log.Close())
	expect(t, dir, tree{"log": "before after"})
}
