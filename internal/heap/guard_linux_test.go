package heap

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

var hoard [][]byte

// TestAsProgram misbehaves as its environment says, in a process of its own.
func TestAsProgram(*testing.T) {
	task := os.Getenv("HEAP_TASK")
	if task == "" {
		return
	}
	if task == "fill a container" {
		containers = func() []limit { return []limit{{"the container or job", 200 << 20, held, false}} }
	}
	end := Guard(func(err error) {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	})
	Tune()
	switch task {
	case "ask at once":
		hoard = append(hoard, make([]byte, 3<<30))
	case "ask by degrees":
		for range 4000 {
			hoard = append(hoard, make([]byte, 1<<20))
		}
	case "reserve":
		fmt.Fprintln(os.Stderr, Reserve(300<<20, "a little"), Reserve(3<<30, "a lot"))
		hoard = append(hoard, make([]byte, 300<<20))
	case "reuse":
		hoard = [][]byte{make([]byte, 300<<20)}
		hoard = nil
		fmt.Fprintln(os.Stderr, Reserve(280<<20, "the same again"), Reserve(350<<20, "a larger one"))
	case "fill a container":
		for range 400 {
			hoard = append(hoard, []byte(strings.Repeat("x", 1<<20)))
			time.Sleep(time.Millisecond)
		}
	case "panic":
		panic("a bug")
	}
	end()
	os.Exit(0)
}

func TestLackOfMemoryIsAMessage(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		ulimit, task, want string
		status             int
	}{
		{"-v 2000000", "nothing", "", 0},
		{"-v 2000000", "reserve", "<nil> not enough memory for a lot: it needs 3.00 GiB", 0},
		{"-v 2000000", "ask at once", "it needs 3.00 GiB", 2},
		{"-v 2000000", "ask by degrees", "allows 1.91 GiB", 2},
		{"-d 500000", "reserve", "<nil> not enough memory for a lot", 0},
		{"-d 500000", "reuse", "<nil> not enough memory for a larger one", 0},
		{"-d 500000", "ask at once", "it needs 3.00 GiB", 2},
		{"-d 500000", "ask by degrees", "ulimit -d allows 488 MiB", 2},
		{"-c 0", "fill a container", "the container or job allows 200 MiB", 2},
		{"-d 500000", "panic", "panic: a bug", 2},
	} {
		command := exec.Command("sh", "-c", "ulimit "+test.ulimit+` && exec "$0" -test.run=^TestAsProgram$`, self)
		command.Env = append(os.Environ(), "HEAP_TASK="+test.task)
		said, _ := command.CombinedOutput()
		traced := strings.Contains(string(said), "goroutine ")
		if command.ProcessState.ExitCode() != test.status || !strings.Contains(string(said), test.want) || traced != (test.task == "panic") {
			t.Errorf("%s under ulimit %s: %v\n%s", test.task, test.ulimit, command.ProcessState, said)
		}
	}
}

// killer ends its text as the kernel's killing of the program would.
type killer struct{ *testing.T }

func (k killer) Read([]byte) (int, error) {
	mockSystem(k.T, map[string]string{"proc/vmstat": "oom_kill 8\n"})
	return 0, os.ErrClosed
}

func TestWitnessTellsOfTheKernelsKillOnly(t *testing.T) {
	mockSystem(t, map[string]string{"proc/vmstat": "oom_kill 7\n"})
	var said strings.Builder
	if testify(strings.NewReader("cut sh"), &said, "self"); said.String() != "cut sh" {
		t.Errorf("after a plain kill it said %q", &said)
	}
	if testify(killer{t}, &said, "self"); !strings.Contains(said.String(), "ran out of memory") {
		t.Errorf("after the kernel's it said %q", &said)
	}
}
