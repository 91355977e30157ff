//go:build unix

package main

import (
	"bytes"
	"flag"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/integrate/integrate/internal/outdir"
)

// TestAsProgram is the program itself, for the tests that need it in a process of its own.
func TestAsProgram(*testing.T) {
	if os.Getenv("INTEGRATE_AS_PROGRAM") != "" {
		os.Args = append([]string{"integrate"}, flag.Args()...)
		main()
	}
}

// folderContent is the text of each file by slash path.
type folderContent map[string]string

// rerun is an output folder, and what two different runs leave in it beside a file of the user's.
type rerun struct {
	*testing.T
	config, out string
	old, new    folderContent
}

var (
	oldRun = []string{"--set", "impute.method=mean", "--set", "survival=", "--set", "output_format=arrow"}
	newRun = []string{"--set", "impute.method=ridge"}
)

func (r rerun) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func newRerun(t *testing.T) rerun {
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	t.Setenv("INTEGRATE_AS_PROGRAM", "yes")
	dir := t.TempDir()
	r := rerun{T: t, config: filepath.Join(dir, "demo", "config.yaml"), out: filepath.Join(dir, "runs", "out")}
	var said bytes.Buffer
	if execute(t.Context(), []string{"integrate", "demo", "--out", filepath.Dir(r.config)}, &said, &said) != 0 {
		t.Fatal(&said)
	}
	r.restore(folderContent{"imputed/notes.txt": "the user's own"})
	r.finish(r.command(oldRun))
	r.old = r.content()
	r.finish(r.command(newRun))
	r.new = r.content()
	if r.new["imputed/notes.txt"] == "" || r.old["imputed/SYN-B.mirna.arrow"] == "" || r.new["imputed/SYN-B.mirna.arrow"] != "" {
		t.Fatalf("the user's file is gone or a stale one stayed: %v", slices.Sorted(maps.Keys(r.new)))
	}
	return r
}

// command runs the program, through the wrapper if there is one.
func (r rerun) command(settings []string, wrapper ...string) *exec.Cmd {
	self, err := os.Executable()
	r.must(err)
	line := slices.Concat(wrapper, []string{self, "-test.run=^TestAsProgram$", "run", r.config, "--out", r.out}, settings)
	command := exec.Command(line[0], line[1:]...)
	command.Stderr = new(bytes.Buffer)
	return command
}

func (r rerun) finish(command *exec.Cmd) {
	if err := command.Run(); err != nil {
		r.Fatalf("%v: %s", err, command.Stderr)
	}
}

func (r rerun) restore(files folderContent) {
	r.must(os.RemoveAll(filepath.Dir(r.out)))
	for name, text := range files {
		path := filepath.Join(r.out, name)
		r.must(os.MkdirAll(filepath.Dir(path), 0o777))
		r.must(os.WriteFile(path, []byte(text), 0o666))
	}
}

// listFiles passes over what vanishes under it.
func listFiles(dir string) (names []string) {
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return nil
	})
	return names
}

func (r rerun) content() folderContent {
	files := folderContent{}
	for _, name := range listFiles(r.out) {
		text, err := os.ReadFile(filepath.Join(r.out, name))
		r.must(err)
		files[name] = string(text)
	}
	return files
}

func (r rerun) expect(got folderContent, allowed ...folderContent) {
	r.Helper()
	if !slices.ContainsFunc(allowed, func(want folderContent) bool { return maps.Equal(got, want) }) {
		r.Fatalf("the results are not those expected, or not whole: %v", slices.Sorted(maps.Keys(got)))
	}
}

// signalAt signals the command once it has staged so many files, or has replaced the results.
// It reports whether that stopped the command.
func (r rerun) signalAt(command *exec.Cmd, files int, signal os.Signal) (stopped bool) {
	r.restore(r.old)
	r.must(command.Start())
	done := make(chan error, 1)
	go func() { done <- command.Wait() }()
	stage := filepath.Join(r.out, ".integrate-work", "new")
	for len(done) == 0 {
		_, unbegun := os.Stat(stage)
		_, unpublished := os.Stat(filepath.Join(r.out, "cox.tsv"))
		if unbegun == nil && len(listFiles(stage)) >= files || unpublished == nil {
			_ = command.Process.Signal(signal) // it may just have ended
			break
		}
		time.Sleep(100 * time.Microsecond)
	}
	return <-done != nil
}

func TestStoppedRuns(t *testing.T) {
	base := newRerun(t)
	for name, test := range map[string]func(rerun){
		"killed": rerun.killed, "interrupted": rerun.interrupted, "failing writes": rerun.failingWrites, "two at once": rerun.twoAtOnce,
	} {
		t.Run(name, func(t *testing.T) {
			r := base
			r.T = t
			test(r)
		})
	}
}

// killed goes from no file staged to all of them published. Every third run
// works inside the folder, which then has to be replaced file by file.
func (r rerun) killed() {
	const points = 12
	stopped := 0
	for point := range points {
		command := r.command(newRun)
		if point%3 == 1 {
			command.Dir = r.out
		}
		if r.signalAt(command, point*(len(r.new)-1)/(points-2), os.Kill) {
			stopped++
		}
		// A folder that admits to being half replaced must be mended by the next run, as below.
		if _, err := outdir.Files(r.out); err == nil {
			seen := r.content()
			maps.DeleteFunc(seen, func(name, _ string) bool {
				return name == ".integrate-lock" || strings.HasPrefix(name, ".integrate-work/")
			})
			r.expect(seen, r.old, r.new)
		}
		next, err := outdir.Begin(r.out)
		r.must(err)
		next.Abandon()
		r.expect(r.content(), r.old, r.new)
	}
	if stopped == 0 {
		r.Error("every run ended before it was killed")
	}
	r.Logf("%d of %d runs were stopped before their end", stopped, points)
}

// interrupted expects no trace of the run, and an exit status that tells which results are there.
func (r rerun) interrupted() {
	for _, files := range []int{0, len(r.new) / 2} {
		want := r.new
		if r.signalAt(r.command(newRun), files, os.Interrupt) {
			want = r.old
		}
		r.expect(r.content(), want)
	}
}

func (r rerun) failingWrites() {
	for _, blocks := range []string{"0", "200"} {
		r.restore(r.old)
		command := r.command(newRun, "sh", "-c", `ulimit -f `+blocks+` && exec "$@"`, "sh")
		_ = command.Run()
		if said := command.Stderr.(*bytes.Buffer).String(); command.ProcessState.ExitCode() != 1 || !strings.Contains(said, "file too large") {
			r.Errorf("with files limited to %s blocks: %v, %s", blocks, command.ProcessState, said)
		}
		r.expect(r.content(), r.old)
	}
}

func (r rerun) twoAtOnce() {
	r.restore(r.old)
	commands := []*exec.Cmd{r.command(newRun), r.command(oldRun)}
	for _, command := range commands {
		r.must(command.Start())
	}
	var succeeded []folderContent
	for i, command := range commands {
		if command.Wait() == nil {
			succeeded = append(succeeded, []folderContent{r.new, r.old}[i])
		} else if said := command.Stderr.(*bytes.Buffer).String(); command.ProcessState.ExitCode() != 2 || !strings.Contains(said, "another run") {
			r.Errorf("%v, %s", command.ProcessState, said)
		}
	}
	r.expect(r.content(), succeeded...)
}
