// Package progress tells the user what long work is under way.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Log shows steps as bars on a terminal and as plain lines elsewhere.
// The zero value shows nothing.
type Log struct {
	to       io.Writer
	terminal bool
}

// New returns a Log that writes to w, which may be nil.
func New(w io.Writer) Log {
	file, ok := w.(*os.File)
	return Log{to: w, terminal: ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"}
}

// Say prints a line that stays.
func (l Log) Say(format string, args ...any) {
	if l.to != nil {
		fmt.Fprintf(l.to, format+"\n", args...)
	}
}

// Step is one piece of work under way. It is safe for concurrent use.
type Step struct {
	log   Log
	title string
	bar   *progressbar.ProgressBar

	lock        sync.Mutex
	done, total int
	lastLine    time.Time
}

// Without a terminal a long step reports this often.
const linePause = 10 * time.Second

// Start announces a step that has total parts.
func (l Log) Start(title string, total int) *Step {
	step := &Step{log: l, title: title, total: total, lastLine: time.Now()}
	if !l.terminal || total == 0 {
		l.Say("%s", title)
		return step
	}
	step.bar = progressbar.NewOptions(total,
		progressbar.OptionSetWriter(l.to), progressbar.OptionSetDescription(title),
		progressbar.OptionShowCount(), progressbar.OptionSetWidth(20), progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	return step
}

// Advance records that one more part is done.
func (s *Step) Advance() {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.done++
	switch {
	case s.bar != nil:
		_ = s.bar.Add(1) // a bar that cannot be drawn must not stop the work
	case time.Since(s.lastLine) > linePause:
		s.lastLine = time.Now()
		s.log.Say("%s: %d of %d", s.title, s.done, s.total)
	}
}

// End clears the bar.
func (s *Step) End() {
	if s.bar != nil {
		_ = s.bar.Finish()
	}
}
