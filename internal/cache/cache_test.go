package cache

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFolder(t *testing.T) string {
	dir := t.TempDir()
	t.Setenv("INTEGRATE_CACHE", dir)
	t.Setenv("INTEGRATE_CACHE_GB", "")
	return dir
}

func open(t *testing.T) *Store {
	store, err := Open()
	must(t, err)
	t.Cleanup(store.Close)
	return store
}

// fetch stores the name with the numbers 0 to 999 in three slices, and checks what comes back.
func fetch(t *testing.T, store *Store, name string) (reused bool) {
	t.Helper()
	numbers := make([]float64, 1000)
	for i := range numbers {
		numbers[i] = float64(i)
	}
	value, floats, reused, err := FetchSlices(store, NewKey(name), func() (string, [][]float64, error) {
		return name, [][]float64{numbers[:400], nil, numbers[400:]}, nil
	})
	got := make([]float64, 602)
	if err := errors.Join(err, floats.ReadAt(got, 398)); err != nil || value != name || !slices.Equal(got, numbers[398:]) {
		t.Errorf("%s came back as %q, %v…: %v", name, value, got[:4], err)
	}
	return reused
}

// run fetches the names as one run would, and gives those that it found.
func run(t *testing.T, names string) (reused string) {
	t.Helper()
	store := open(t)
	defer store.Close()
	for _, name := range names {
		if fetch(t, store, string(name)) {
			reused += string(name)
		}
	}
	return reused
}

func age(t *testing.T, path string, by time.Duration) {
	must(t, os.Chtimes(path, time.Time{}, time.Now().Add(-by)))
}

func expectEntries(t *testing.T, dir string, entries int) {
	t.Helper()
	all, _ := filepath.Glob(filepath.Join(dir, "*.entry"))
	unfinished, _ := filepath.Glob(filepath.Join(dir, "partial-*"))
	if len(all) != entries || len(unfinished) > 0 {
		t.Errorf("%d entries and %d partial files, want %d and none", len(all), len(unfinished), entries)
	}
}

func TestDamageAnywhereIsRecomputed(t *testing.T) {
	path := entryPath(newFolder(t), NewKey("a"))
	run(t, "a")
	whole, err := os.ReadFile(path)
	must(t, err)
	for _, at := range []int{0, 7999, 8002, len(whole) - 10, len(whole) - 1} {
		flipped := slices.Clone(whole)
		flipped[at] ^= 1
		for _, damaged := range [][]byte{flipped, whole[:at]} {
			must(t, os.WriteFile(path, damaged, 0o600))
			if run(t, "a") != "" || run(t, "a") != "a" {
				t.Errorf("damage at byte %d was used, or not mended", at)
			}
		}
	}
}

func TestAFailureIsNotKept(t *testing.T) {
	dir, failure := newFolder(t), errors.New("bad file")
	if _, _, _, err := Fetch(open(t), NewKey("a"), func() (int, []float64, error) { return 0, nil, failure }); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expectEntries(t, dir, 0)
}

func TestFallsBackToATemporaryFileAndThenToMemory(t *testing.T) {
	dir, temporary := newFolder(t), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	store, warnings := open(t), 0
	store.Warn = func(error) { warnings++ }
	must(t, os.Remove(dir))
	fetch(t, store, "a")
	store.Close()
	must(t, os.Remove(temporary)) // which shows that it is empty
	fetch(t, store, "b")
	fetch(t, Temporary(), "c")
	if warnings != 1 {
		t.Errorf("%d warnings", warnings)
	}
}

func TestLeastRecentlyUsedEntriesMakeRoom(t *testing.T) {
	dir := newFolder(t)
	t.Setenv("INTEGRATE_CACHE_GB", "25e-6") // three entries of just over 8,000 bytes
	run(t, "abc")
	for i, name := range []string{"c", "b", "a"} {
		age(t, entryPath(dir, NewKey(name)), time.Duration(i+1)*time.Hour)
	}
	run(t, "a")
	run(t, "d")
	if reused := run(t, "acdb"); reused != "acd" {
		t.Errorf("reused %q, want acd", reused)
	}
	expectEntries(t, dir, 3)

	t.Setenv("INTEGRATE_CACHE_GB", "0")
	run(t, "ab")
	expectEntries(t, dir, 0)
	t.Setenv("INTEGRATE_CACHE_GB", "10G")
	if _, err := Open(); err == nil || !strings.Contains(err.Error(), "INTEGRATE_CACHE_GB") {
		t.Errorf("got %v", err)
	}
}

func TestExpiredEntriesAndAbandonedPartialFilesGo(t *testing.T) {
	dir := newFolder(t)
	run(t, "ab")
	age(t, entryPath(dir, NewKey("a")), 31*24*time.Hour)
	for _, name := range []string{"partial-1", "partial-2." + user, "notes.txt"} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
		age(t, filepath.Join(dir, name), time.Hour)
	}
	open(t)
	expectEntries(t, dir, 1)
	must(t, Clear(dir))
	if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != "notes.txt" {
		t.Errorf("Clear left %v", left)
	}
}

func TestUsersKeepToTheirOwnFiles(t *testing.T) {
	dir, first := newFolder(t), user
	run(t, "a")
	user = "u4242"
	defer func() { user = first }()
	if run(t, "a") != "" || run(t, "a") != "a" {
		t.Error("the second user read the first's entry, or got none")
	}
	expectEntries(t, dir, 2)
	must(t, Clear(dir))
	expectEntries(t, dir, 1)
}

func TestClearSparesRunningJobs(t *testing.T) {
	dir := newFolder(t)
	store := open(t)
	fetch(t, store, "held")
	var jobs sync.WaitGroup
	for range 3 {
		jobs.Go(func() {
			for range 30 {
				run(t, "abc")
			}
		})
	}
	for range 200 {
		if err := Clear(dir); err != nil {
			t.Error(err)
		}
	}
	jobs.Wait()
	must(t, Clear(dir))
	store.Close()
	expectEntries(t, dir, 1)
}

func TestNumbersAreStoredWithoutACopy(t *testing.T) {
	newFolder(t)
	store, numbers := open(t), make([]float64, 4<<20)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, _, err := Fetch(store, NewKey("large"), func() (int, []float64, error) { return 1, numbers, nil })
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; err != nil || allocated > 2<<20 {
		t.Errorf("storing 32 MiB allocated %d bytes: %v", allocated, err)
	}
}

func TestTheBuildIsGosOwnID(t *testing.T) {
	self, err := os.Executable()
	must(t, err)
	want, err := exec.Command("go", "tool", "buildid", self).Output()
	if err != nil {
		t.Skipf("go tool buildid: %v", err)
	}
	if build() != strings.TrimSpace(string(want)) {
		t.Errorf("got %s, want %s", build(), want)
	}
}

func TestNothingIsKeptOnceAnEntryCannotBeReadBack(t *testing.T) {
	newFolder(t)
	store := open(t)
	_, floats, _, err := Fetch(store, NewKey("matrix"), func() (int, []float64, error) { return 0, make([]float64, 1000), nil })
	must(t, errors.Join(err, store.Failure(), floats.file.Truncate(0)))
	_, _, _, err = Fetch(store, NewKey("fit"), func() (string, []float64, error) {
		return "no estimate: " + floats.ReadAt(make([]float64, 1000), 0).Error(), nil, nil
	})
	if !errors.Is(err, io.EOF) || !errors.Is(store.Failure(), io.EOF) {
		t.Errorf("got %v, and the failure %v", err, store.Failure())
	}
	if fetch(t, open(t), "fit") {
		t.Error("the next run was given the failed fit")
	}
}

func TestALargeFilesChecksumIsRememberedOnlyWhileItsContentLasts(t *testing.T) {
	dir := newFolder(t)
	usual := largeFile
	largeFile = 1
	t.Cleanup(func() { largeFile = usual })
	path, written := filepath.Join(t.TempDir(), "input"), time.Now()
	for _, content := range []string{"abc", "abc", "abd"} {
		must(t, os.WriteFile(path, []byte(content), 0o600))
		must(t, os.Chtimes(path, written, written))
		store := open(t)
		got, err := store.SHA256(path)
		store.Close() // on Windows an entry gets its name only now
		if want := fmt.Sprintf("%x", sha256.Sum256([]byte(content))); err != nil || got != want {
			t.Errorf("%s has checksum %s (%v), want %s", content, got, err, want)
		}
	}
	if entries, _, err := Usage(dir); err != nil || entries != 2 {
		t.Errorf("the cache has %d entries (%v), want one for each content", entries, err)
	}
}
