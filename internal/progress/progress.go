// Package progress tells the user what long work is under way.
package progress

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

// Log shows steps on one changing line of a terminal, and as plain lines elsewhere.
// The zero value shows nothing.
type Log struct{ screen *screen }

type screen struct {
	to    io.Writer
	width func() int // nil away from a terminal
	now   func() time.Time

	lock  sync.Mutex
	steps []*Step // those under way; a terminal shows the first
	drawn int     // the length of the changing line
}

// New returns a Log that writes to w, which may be nil.
func New(w io.Writer) Log {
	if w == nil {
		return Log{}
	}
	s := &screen{to: w, now: time.Now}
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		s.width = func() int {
			if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
				return width
			}
			return 80
		}
	}
	return Log{s}
}

// Say prints a line that stays.
func (l Log) Say(format string, args ...any) {
	if s := l.screen; s != nil {
		s.lock.Lock()
		defer s.lock.Unlock()
		s.draw("")
		fmt.Fprintf(s.to, format+"\n", args...)
	}
}

// Step is one piece of work under way. It is safe for concurrent use.
type Step struct {
	screen *screen
	title  string
	total  float64
	timer  *time.Timer

	done     float64
	follow   func() float64 // for work that counts itself
	followed float64        // what follow last gave
	began    time.Time
	advanced time.Time // when done last grew
}

// BytesRead counts what the readers have taken from input files, for a step to follow.
var BytesRead atomic.Int64

// StartReading announces a step that reads files of so many bytes in all. Add counts those that it skips.
func (l Log) StartReading(title string, bytes int64) *Step {
	before := BytesRead.Load()
	return l.Follow(title, float64(bytes), func() float64 { return float64(BytesRead.Load() - before) })
}

// How often a step is shown on a terminal, and elsewhere.
const (
	drawPause = 200 * time.Millisecond
	linePause = 10 * time.Second
)

// Start announces a step of total parts. The time left is right if they take equally long.
func (l Log) Start(title string, total int) *Step { return l.Follow(title, float64(total), nil) }

// Follow announces a step whose work counts itself: done, which must be safe
// for concurrent use, is asked now and then how much of total is done.
func (l Log) Follow(title string, total float64, done func() float64) *Step {
	s := l.screen
	if s == nil {
		return &Step{}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	step := &Step{screen: s, title: title, total: total, follow: done, began: s.now()}
	s.steps = append(s.steps, step)
	pause := drawPause
	if s.width == nil {
		pause = linePause
		fmt.Fprintln(s.to, title)
	}
	step.timer = time.AfterFunc(pause, func() { step.show(pause) })
	return step
}

// Advance records that one more part is done.
func (s *Step) Advance() { s.Add(1) }

// Add records that more parts are done, or a share of one.
func (s *Step) Add(parts float64) {
	if s.screen != nil {
		s.screen.lock.Lock()
		defer s.screen.lock.Unlock()
		s.done, s.advanced = s.done+parts, s.screen.now()
	}
}

// End clears the step's line. It may be called more than once.
func (s *Step) End() {
	if screen := s.screen; screen != nil {
		screen.lock.Lock()
		defer screen.lock.Unlock()
		s.timer.Stop()
		screen.steps = slices.DeleteFunc(screen.steps, func(other *Step) bool { return other == s })
		screen.draw("")
	}
}

func (s *Step) show(again time.Duration) {
	screen := s.screen
	screen.lock.Lock()
	defer screen.lock.Unlock()
	at, now := slices.Index(screen.steps, s), screen.now()
	if at < 0 {
		return
	}
	if s.follow != nil {
		if done := s.follow(); done > s.followed {
			s.done, s.followed, s.advanced = s.done+done-s.followed, done, now
		}
	}
	switch {
	case screen.width == nil:
		fmt.Fprintf(screen.to, "%s: %s\n", s.title, s.state(now))
	case at == 0:
		screen.draw(s.line(now, screen.width()-1))
	}
	s.timer.Reset(again)
}
