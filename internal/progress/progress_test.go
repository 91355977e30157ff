package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// watch runs work on a simulated clock. It can look at all that has been written to a terminal of the
// given width, or for 0 to a file.
func watch(t *testing.T, width int, work func(log Log, after func(time.Duration) string)) {
	synctest.Test(t, func(*testing.T) {
		var written strings.Builder
		log := New(&written)
		if width > 0 {
			log.screen.width = func() int { return width }
		}
		work(log, func(pause time.Duration) string {
			time.Sleep(pause)
			synctest.Wait()
			log.screen.lock.Lock()
			defer log.screen.lock.Unlock()
			return written.String()
		})
	})
}

// expectScreen plays the carriage returns as a terminal would.
func expectScreen(t *testing.T, written, want string) {
	t.Helper()
	var lines []string
	for line := range strings.SplitSeq(written, "\n") {
		shown := ""
		for part := range strings.SplitSeq(line, "\r") {
			shown = part + shown[min(len(part), len(shown)):]
		}
		lines = append(lines, strings.TrimRight(shown, " "))
	}
	if got := strings.Join(lines, "\n"); got != want {
		t.Errorf("the screen shows\n%q, want\n%q", got, want)
	}
}

func TestTerminalCountsDownBetweenParts(t *testing.T) {
	watch(t, 80, func(log Log, after func(time.Duration) string) {
		step := log.Start("Imputing", 4)
		expectScreen(t, after(10*time.Second), "Imputing  10 s so far")
		step.Advance()
		expectScreen(t, after(5*time.Second), "Imputing  [=====               ]  25%, about 25 s left")
		log.Say("Reused")
		expectScreen(t, after(45*time.Second), "Reused\nImputing  [=====               ]  25%, 60 s so far")
		step.Add(0.2)
		expectScreen(t, after(time.Second), "Reused\nImputing  [======              ]  30%, about 2 min left")
		step.End()
		expectScreen(t, after(time.Minute), "Reused\n")
	})
}

func TestANarrowTerminalKeepsTheFigures(t *testing.T) {
	watch(t, 30, func(log Log, after func(time.Duration) string) {
		BytesRead.Add(7) // an earlier step's
		step := log.StartReading("Reading 4 studies", 1000)
		defer step.End()
		step.Add(200)
		after(9900 * time.Millisecond)
		BytesRead.Add(300)
		expectScreen(t, after(100*time.Millisecond), "Reading  50%, about 10 s left")
	})
}

func TestAFileGetsPlainLines(t *testing.T) {
	watch(t, 0, func(log Log, after func(time.Duration) string) {
		step := log.Start("Bootstrapping", 10)
		after(8 * time.Second)
		step.Advance()
		after(3 * time.Second)
		step.End()
		if got := after(time.Minute); got != "Bootstrapping\nBootstrapping: 10%, about 70 s left\n" {
			t.Errorf("got %q", got)
		}
	})
}
