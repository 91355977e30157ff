package progress

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf8"
)

// draw replaces the changing line. It uses no escape codes, which Windows' console may not know.
func (s *screen) draw(line string) {
	length := utf8.RuneCountInString(line)
	if length > 0 || s.drawn > 0 {
		fmt.Fprintf(s.to, "\r%s%s\r", line, strings.Repeat(" ", max(0, s.drawn-length)))
	}
	s.drawn = length
}

// line fits the step into width characters, at the cost of the bar and then of the title.
func (s *Step) line(now time.Time, width int) string {
	const barWidth = 20
	title, state := []rune(s.title), "  "+s.state(now)
	if filled := int(barWidth * s.share()); s.done > 0 && len(title)+barWidth+len(state)+4 <= width {
		state = "  [" + strings.Repeat("=", filled) + strings.Repeat(" ", barWidth-filled) + "]" + state
	}
	line := []rune(string(title[:min(len(title), max(0, width-len(state)))]) + state)
	return string(line[:min(len(line), width)])
}

// share stays below 1: a step that is shown has not ended.
func (s *Step) share() float64 {
	if s.total <= 0 {
		return 0
	}
	return min(s.done/s.total, 0.99)
}

// state gives the share done and the time left at the pace so far. Before any
// part is done, and once that time has run out, it gives the time taken instead.
func (s *Step) state(now time.Time) string {
	taken, share := now.Sub(s.began), s.share()
	if share == 0 {
		return span(taken) + " so far"
	}
	left := time.Duration(float64(s.advanced.Sub(s.began))/share) - taken
	if left < -time.Second || taken < time.Second {
		return fmt.Sprintf("%.0f%%, %s so far", 100*share, span(taken))
	}
	return fmt.Sprintf("%.0f%%, about %s left", 100*share, span(max(left, time.Second)))
}

func span(d time.Duration) string {
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 100*time.Minute:
		return fmt.Sprintf("%.0f min", d.Minutes())
	}
	return fmt.Sprintf("%.1f h", d.Hours())
}
