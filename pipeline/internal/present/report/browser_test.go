package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/integrate/integrate/internal/pick"
)

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	program, found := pick.First(columns("chromium", "chromium-browser", "google-chrome"), func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if !found {
		t.Skip("no Chromium on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

// watch returns a function that lists the requests and console messages so far.
func watch(ctx context.Context, t *testing.T) func() []string {
	t.Helper()
	var (
		lock sync.Mutex
		seen []string
	)
	err := chromedp.Listen(ctx, func(event any) {
		lock.Lock()
		defer lock.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			seen = append(seen, event.Request.URL)
		case *log.EventEntryAdded:
			seen = append(seen, "log: "+event.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			seen = append(seen, fmt.Sprintf("%T", event))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return func() []string {
		lock.Lock()
		defer lock.Unlock()
		return slices.Clone(seen)
	}
}

func TestInBrowser(t *testing.T) {
	ctx := startBrowser(t)
	events := watch(ctx, t)
	page, _ := render(t, madeUp{crowded.studies, ordinary.assays, 20, 50}.run())
	file := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(file, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/")}).String()
	expect := func(what, script, want string, steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, steps...); err != nil {
			t.Fatalf("%s: %v", what, err)
		}
		if got, err := chromedp.Run(ctx, chromedp.Evaluate[string]("String("+script+")")); err != nil || got != want {
			t.Errorf("%s: got %q (%v), want %q", what, got, err, want)
		}
	}
	const leading = `[...document.querySelectorAll(".live td:first-child")].slice(0, 3).map((cell) => cell.textContent)`
	header := func(column int) chromedp.Action[chromedp.Void] {
		return chromedp.Click(fmt.Sprintf(".live th:nth-child(%d) button", column))
	}

	expect("best R² first", leading, "miR-0,"+markup+",miR-2", chromedp.EmulateViewport(1280, 900), chromedp.Navigate(address))
	expect("next page", leading, "miR-10,miR-11,miR-12", chromedp.Click(".live .next"))
	expect("worst R² first", leading, "miR-49,miR-48,miR-47", header(2))
	expect("undefined correlation last", leading, "miR-0,"+markup+",miR-3", header(3), header(3))
	expect("search", leading, "miR-4,miR-40,miR-41", chromedp.SendKeys(".live input", "MIR-4"))
	expect("matches", `document.querySelector(".live output").textContent`, "1–10 of 11")
	expect("study as text", `document.querySelector("td").textContent.trim()`, markup)
	expect("study in a figure", `[...document.querySelectorAll("svg text")].some((text) => text.textContent.startsWith("<img src"))`, "true")
	expect("no element from a name", `document.images.length`, "0")
	expect("no sideways scroll on a phone", `document.documentElement.scrollWidth <= 400`, "true", chromedp.EmulateViewport(400, 800))
	if got := events(); !slices.Equal(got, []string{address}) {
		t.Errorf("requests and console messages: got %q, want only the page", got)
	}

	// The silence above counts only if the watcher can hear.
	expect("a message", `console.error("on purpose")`, "undefined")
	if got := events(); len(got) != 2 {
		t.Errorf("after a console error: got %q", got)
	}
}
