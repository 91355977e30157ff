package outdir

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
)

func reopen(dir string) {
	if folder, err := Begin(dir); err == nil {
		folder.Abandon()
	}
}

// expectWhole checks for the old or the new results with their manifest, and no litter.
func expectWhole(t *testing.T, dir string) (isNew bool) {
	t.Helper()
	want := earlier
	if isNew = read(t, dir)["a.tsv"] == later["a.tsv"]; isNew {
		want = later
	}
	expect(t, dir, want.with(foreign))
	if listed, err := Files(dir); err != nil || !slices.Equal(listed, slices.Sorted(maps.Keys(want))) {
		t.Fatalf("the manifest lists %v (%v), want %v", listed, err, want)
	}
	if siblings, _ := os.ReadDir(filepath.Dir(dir)); len(siblings) != 1 {
		t.Fatalf("left beside the folder: %v", siblings)
	}
	return isNew
}

// expectUnmixed checks a folder that nothing has tidied since the kill.
func expectUnmixed(t *testing.T, dir string, atomic bool) {
	t.Helper()
	got := visible(read(t, dir))
	if maps.Equal(got, earlier.with(foreign)) || maps.Equal(got, later.with(foreign)) {
		return
	}
	if _, err := Files(dir); atomic || err == nil {
		t.Fatalf("partial results pass for whole: %v", got)
	}
	holdsAny := func(files tree) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(files)), func(name string) bool { return got[name] == files[name] })
	}
	if holdsAny(earlier) && holdsAny(later) || !maps.Equal(got, got.with(foreign)) {
		t.Fatalf("results are mixed, or a foreign file is gone: %v", got)
	}
}

func TestKillAtEveryStep(t *testing.T) {
	eachRoute(t, func(t *testing.T, atomic bool) {
		outcomes := map[bool]int{}
		for point, killed := 0, true; killed; point++ {
			dir := used(t)
			folder := stage(t, dir, later)
			killed = killAt(point, func() { _ = folder.Commit() })
			expectUnmixed(t, dir, atomic)
			// The recovery is killed too, one step later each time.
			for again := 0; killAt(again, func() { reopen(dir) }); again++ {
				expectUnmixed(t, dir, atomic)
			}
			outcomes[expectWhole(t, dir)]++
		}
		if outcomes[false] < 8 || outcomes[true] < 2 {
			t.Errorf("%d kills left the old results and %d the new: the steps were not all reached", outcomes[false], outcomes[true])
		}
	})
}

func TestFailureAtEveryStep(t *testing.T) {
	eachRoute(t, func(t *testing.T, _ bool) {
		for point, steps := 0, 1; point < steps; point++ {
			dir := used(t)
			folder := stage(t, dir, later)
			var err error
			steps = failSteps(func(step int) bool { return step == point }, func() { err = folder.Commit() })
			want := later
			if err != nil {
				want = earlier
			}
			got := visible(read(t, dir))
			delete(got, "compare/") // failing to remove an empty directory is no reason to give up
			delete(got, "compare/knn/")
			if !maps.Equal(got, want.with(foreign)) {
				t.Fatalf("step %d failed, Commit returned %v, and the folder holds %v", point, err, got)
			}
		}
	})
}

func TestFailedWriteKeepsTheEarlierResults(t *testing.T) {
	dir := used(t)
	folder := stage(t, dir, later)
	if err := folder.Write("big.tsv", func(io.Writer) error { return errInjected }); !errors.Is(err, errInjected) {
		t.Fatalf("Write returned %v", err)
	}
	if err := folder.Commit(); !errors.Is(err, errInjected) {
		t.Fatalf("Commit after a failed write returned %v", err)
	}
	if expectWhole(t, dir) {
		t.Error("the new results were published")
	}
}

func TestAbandonDuringWritesLeavesNothing(t *testing.T) {
	parent := t.TempDir()
	folder := stage(t, filepath.Join(parent, "a", "b"), nil)
	var started, writers sync.WaitGroup
	for i := range 4 {
		started.Add(1)
		writers.Go(func() {
			_ = folder.Write("sub/"+strconv.Itoa(i), func(w io.Writer) (err error) {
				started.Done()
				for err == nil {
					_, err = w.Write(make([]byte, 100))
				}
				return err
			})
			if folder.WriteFiles(map[string][]byte{"late/file": nil}) == nil {
				t.Error("a write after Abandon succeeded")
			}
		})
	}
	started.Wait()
	folder.Abandon()
	writers.Wait()
	if folder.Commit() == nil {
		t.Error("Commit after Abandon succeeded")
	}
	expect(t, parent, tree{})
}

func TestFilesSavedDuringTheExchangeSurvive(t *testing.T) {
	dir, saved := used(t), tree{"late/note.txt": "just in time"}
	replace(t, &exchange, func(a, b string) error {
		if _, err := Begin(dir); err == nil {
			t.Error("the folder was not locked before the exchange")
		}
		plant(t, dir, saved)
		err := exchangeDirectories(a, b)
		if _, err := Begin(dir); err == nil {
			t.Error("the folder was not locked after the exchange")
		}
		return err
	})
	if !canExchange {
		t.Skip("no atomic exchange on this system")
	}
	must(t, stage(t, dir, later).Commit())
	expect(t, dir, later.with(foreign).with(saved))
}

// endsUnseen has ended, but like a context that loses the race in a select it never says so first.
type endsUnseen struct{ context.Context }

func (endsUnseen) Err() error { return context.Canceled }

func TestFillNeverCommitsAfterCancellation(t *testing.T) {
	dir := used(t)
	err := Fill(endsUnseen{t.Context()}, dir, func(folder *Folder) error { return folder.Write("a.tsv", writing("new", nil)) })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	expect(t, dir, earlier.with(foreign))
}

func TestFill(t *testing.T) {
	dir := used(t)
	ctx, cancel := context.WithCancel(t.Context())
	err := Fill(ctx, dir, func(folder *Folder) error {
		defer cancel()
		return folder.WriteFiles(map[string][]byte{"a.tsv": nil})
	})
	if !errors.Is(err, context.Canceled) || expectWhole(t, dir) {
		t.Fatalf("a cancelled Fill returned %v", err)
	}
	must(t, Fill(t.Context(), dir, func(folder *Folder) error { return folder.Write("only", writing("new", nil)) }))
	expect(t, dir, foreign.with(tree{"only": "new"}))
}
