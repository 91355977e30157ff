package heap

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// When an allocation fails, the runtime prints a trace to descriptor 2 and exits with status 2, and no
// Go code can step in. So descriptor 2 leads to a witness: a child process that passes all text on, but
// puts a message in place of that trace. The program keeps its process, its signals and its terminal.
type witness struct {
	process *os.Process
	stderr  *os.File // owns descriptor 2, which the collector would otherwise close
}

const witnessName = "integrate-memory-witness"

// The witness is this same executable, and needs none of the rest.
func init() {
	if len(os.Args) == 1 && os.Args[0] == witnessName {
		testify(os.Stdin, os.Stderr, strconv.Itoa(os.Getppid()))
		os.Exit(0)
	}
}

// newWitness moves os.Stderr to a descriptor of its own, so that the program's messages go straight out.
func newWitness() (*witness, error) {
	direct, err := unix.FcntlInt(2, unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return nil, err
	}
	w := &witness{stderr: os.Stderr}
	os.Stderr = os.NewFile(uintptr(direct), os.Stderr.Name())
	return w, nil
}

// start leaves things as they were if it fails.
func (w *witness) start() {
	var pipe [2]int
	if unix.Pipe2(pipe[:], unix.O_CLOEXEC) != nil {
		return
	}
	in, out := os.NewFile(uintptr(pipe[0]), "pipe"), os.NewFile(uintptr(pipe[1]), "pipe")
	defer in.Close()  //nolint:errcheck // the witness has its own
	defer out.Close() //nolint:errcheck // descriptor 2 is a copy
	// A trace overfills a pipe this small, which holds the program until the message is out.
	_, _ = unix.FcntlInt(out.Fd(), unix.F_SETPIPE_SZ, 4096)
	process, err := os.StartProcess("/proc/self/exe", []string{witnessName}, &os.ProcAttr{
		Dir: "/", Env: []string{"GOMAXPROCS=1", "MALLOC_ARENA_MAX=1"}, Files: []*os.File{in, os.Stderr, os.Stderr},
		Sys: &unix.SysProcAttr{Setsid: true}, // out of reach of Ctrl-C; it ends with its input
	})
	if err == nil && unix.Dup3(pipe[1], 2, 0) == nil {
		w.process = process
	}
}

func (w *witness) dismiss() {
	if w.process == nil {
		return
	}
	_, _ = w.stderr.WriteString(farewell)
	_, _ = w.process.Wait()
}

const farewell = "\x00\n"

var (
	outOfMemory = regexp.MustCompile(`^(runtime|fatal error)[:/].*(out of memory|cannot allocate memory|failed to reserve|pthread_create failed)`)
	sizeAsked   = regexp.MustCompile(`cannot allocate (\d+)-byte|^runtime\.mallocgc\((0x[0-9a-f]+),`)
)

// testify reads what the program with the given process id prints to descriptor 2, until it ends.
func testify(from io.Reader, to io.Writer, program string) {
	kills := func() int64 { return field(read("proc/vmstat"), "oom_kill") }
	earlier := kills()
	lines := bufio.NewReaderSize(from, 128)
	for {
		line, err := lines.ReadString('\n')
		if outOfMemory.MatchString(line) {
			now := usageOf(program)
			fmt.Fprintln(to, "integrate:", shortage("this work", askedFor(line, lines), now))
			_, _ = io.Copy(io.Discard, lines)
			return
		}
		line, dismissed := strings.CutSuffix(line, farewell)
		fmt.Fprint(to, line)
		if err != nil && kills() > earlier {
			fmt.Fprintf(to, "integrate: killed, probably because the system ran out of memory (%s in all); give the program more, or use fewer samples or features\n", Size(tightest(caps(), 0).size))
		}
		if err != nil || dismissed {
			return
		}
	}
}

// usageOf gives another process's tightest cap. It inherited the same ones as this.
func usageOf(process string) usage {
	whole := machine(uint64(machineMemory()))
	whole.used = func() int64 { return resident(process) }
	return tightest(append(ulimits(process), whole), 0)
}

// askedFor finds the size of the allocation that failed, in the first line or the first frames. It may be 0.
func askedFor(line string, rest *bufio.Reader) int64 {
	for range 40 {
		if found := sizeAsked.FindStringSubmatch(line); found != nil {
			bytes, _ := strconv.ParseInt(found[1]+found[2], 0, 64)
			return bytes
		}
		line, _ = rest.ReadString('\n')
	}
	return 0
}
