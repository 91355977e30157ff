package outdir

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// tree is the text of each file by slash path. An empty directory ends in a slash.
type tree map[string]string

var (
	earlier = tree{"a.tsv": "old a", "stale.tsv": "old", "imputed/x.tsv": "old x", "compare/knn/a.tsv": "old"}
	later   = tree{"a.tsv": "new a", "fresh.tsv": "new", "imputed/x.tsv": "new x", "model/deep/w": "new"}
	foreign = tree{"notes.txt": "mine", "imputed/mine.tsv": "mine", "empty/": "", "seed2/a.tsv": "nested", "seed2/" + manifestName: "./a.tsv\n"}
)

func (files tree) with(others tree) tree {
	both := maps.Clone(files)
	maps.Copy(both, others)
	return both
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func plant(t *testing.T, dir string, files tree) {
	t.Helper()
	for name, text := range files {
		folder, file := filepath.Split(name)
		must(t, os.MkdirAll(filepath.Join(dir, folder), 0o777))
		if file != "" {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
		}
	}
}

// read returns everything in dir but its manifest.
func read(t *testing.T, dir string) tree {
	t.Helper()
	files := tree{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." || name == manifestName {
			return err
		}
		if entry.IsDir() {
			inside, err := os.ReadDir(filepath.Join(dir, name))
			if len(inside) == 0 {
				files[name+"/"] = ""
			}
			return err
		}
		text, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(text)
		return err
	}))
	return files
}

func visible(files tree) tree {
	maps.DeleteFunc(files, func(name, _ string) bool { return strings.HasPrefix(name, reserved) })
	return files
}

func expect(t *testing.T, dir string, want tree) {
	t.Helper()
	if got := read(t, dir); !maps.Equal(got, want) {
		t.Fatalf("the folder holds\n%v\nwant\n%v", got, want)
	}
}

func stage(t *testing.T, dir string, files tree) *Folder {
	t.Helper()
	folder, err := Begin(dir)
	must(t, err)
	t.Cleanup(folder.Abandon)
	for name, text := range files {
		must(t, folder.WriteFiles(map[string][]byte{name: []byte(text)}))
	}
	return folder
}

// used returns a folder, alone in its parent, with the earlier results and the foreign files.
func used(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "my results")
	must(t, stage(t, dir, earlier).Commit())
	plant(t, dir, foreign)
	return dir
}

func replace[T any](t *testing.T, variable *T, value T) {
	original := *variable
	*variable = value
	t.Cleanup(func() { *variable = original })
}

// eachRoute runs test with the exchange, where there is one, and without.
func eachRoute(t *testing.T, test func(t *testing.T, atomic bool)) {
	t.Run("exchange", func(t *testing.T) {
		if !canExchange || exchange(t.TempDir(), t.TempDir()) != nil {
			t.Skip("no atomic exchange on this file system")
		}
		test(t, true)
	})
	t.Run("in place", func(t *testing.T) {
		replace(t, &exchange, func(_, _ string) error { return errors.ErrUnsupported })
		test(t, false)
	})
}

var errInjected = errors.New("injected failure")

// failSteps runs action and fails those of its steps, counted from 0, that fails picks.
// It returns the number of steps that were tried.
func failSteps(fails func(step int) bool, action func()) (steps int) {
	attempt := func(do func() error) error {
		if steps++; fails(steps - 1) {
			return errInjected
		}
		return do()
	}
	for _, step := range []*func(a, b string) error{&rename, &link, &exchange} {
		original := *step
		*step = func(a, b string) error { return attempt(func() error { return original(a, b) }) }
		defer func() { *step = original }()
	}
	for _, step := range []*func(path string) error{&remove, &removeAll} {
		original := *step
		*step = func(path string) error { return attempt(func() error { return original(path) }) }
		defer func() { *step = original }()
	}
	action()
	return steps
}

// killAt stops action as a kill would: no step from the given one on has any effect.
func killAt(point int, action func()) (killed bool) {
	return failSteps(func(step int) bool { return step >= point }, action) > point
}
