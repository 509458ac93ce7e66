package terminal

import (
	"strings"
	"sync/atomic"
	"testing"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		`plain "é" \ 👩‍🔬 =1+1`: `plain "é" \ 👩‍🔬 =1+1`,
		"\x1b[2J\a":            `\x1b[2J\a`,
		"a\tb\r\n":             `a\tb\r\n`,
		"\u009b\x7f":           `\u009b\x7f`,
		"\u202eabc\u2028":      `\u202eabc\u2028`,
		"\xff\ufffd":           `\xff` + "\ufffd",
	} {
		if got := Escape(text); got != want {
			t.Errorf("Escape(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestBarIsDrawnAndCleared(t *testing.T) {
	var screen strings.Builder
	var polls atomic.Int64
	second := make(chan struct{})
	stop := draw(&screen, 0, func() (string, int64, int64) {
		switch polls.Add(1) {
		case 1:
			return "reading", 25, 100
		case 2:
			close(second)
		}
		return "sorting", 7, 0
	})
	<-second
	stop()
	stop()
	got := screen.String()
	frames := strings.Split(strings.TrimSuffix(got, "\r"), "\r")
	if !strings.Contains(got, "reading  25%") || !strings.Contains(got, "sorting") || strings.TrimSpace(frames[len(frames)-1]) != "" {
		t.Errorf("the screen got %q", got)
	}
}
