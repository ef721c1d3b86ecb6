package htmlreport

import (
	"encoding/json"
	"flag"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var picturesOf = flag.String("pictures", "", "save screenshots and a PDF beside each page that matches this `pattern`")

// layoutFaults lists what a reader would see to be wrong.
const layoutFaults = `(async () => {
	const faults = [], root = document.documentElement;
	if (root.scrollWidth > root.clientWidth) faults.push("scrolls sideways to " + root.scrollWidth);
	if (document.scripts.length) faults.push("has a script");
	for (const image of document.images) if (!image.naturalWidth) faults.push("a picture is broken");
	for (const player of document.querySelectorAll("audio")) {
		if (!player.readyState && !player.error) await new Promise(done => player.onloadedmetadata = player.onerror = done);
		if (!(player.duration > 0)) faults.push("a player is broken");
	}
	for (const frame of document.querySelectorAll(".frame"))
		if (frame.clientWidth < 120 || frame.clientHeight < 30) faults.push("a plot is too small");
	for (const label of document.querySelectorAll(".x-ticks span + span"))
		if (label.getBoundingClientRect().left < label.previousElementSibling.getBoundingClientRect().right)
			faults.push("ticks collide at " + label.textContent);
	return faults;
})()`

// faults opens a page wide and narrow, and returns all that is wrong with it.
func (b *browser) faults(path string) []string {
	address := (&url.URL{Scheme: "file", Path: path}).String()
	b.open(address)
	var faults []string
	for _, width := range []int{1280, 360} {
		b.resize(width)
		for _, fault := range evaluate[[]string](b, layoutFaults) {
			faults = append(faults, fmt.Sprintf("at %d px: %s", width, fault))
		}
	}
	for _, event := range b.events {
		switch event.Method {
		case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown":
			faults = append(faults, fmt.Sprintf("console: %.300s", event.Params))
		case "Network.requestWillBeSent":
			var sent struct{ Request struct{ URL string } }
			must(b.t, json.Unmarshal(event.Params, &sent))
			if to := sent.Request.URL; to != address && !strings.HasPrefix(to, "data:") {
				faults = append(faults, "request: "+to)
			}
		}
	}
	return faults
}

func TestInChromium(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: starts a browser")
	}
	b := startBrowser(t)
	save := func(name, page string) string {
		path := filepath.Join(t.TempDir(), name+".html")
		must(t, os.WriteFile(path, []byte(page), 0o600))
		return path
	}

	found := strings.Join(b.faults(save("faulty", `<!DOCTYPE html><p style="width:500px"><img src="absent.png">`)), "\n")
	for _, want := range []string{"at 360 px: scrolls sideways", "a picture is broken", "console:", "request:"} {
		if !strings.Contains(found, want) {
			t.Errorf("the checks missed %q on a faulty page; they found:\n%s", want, found)
		}
	}

	for name, report := range map[string]Report{
		"sound": single(tuned(t, "sound")), "image": single(tuned(t, "image")), "volume": single(tuned(t, "volume")), "set": dataSet(t),
	} {
		for _, fault := range b.faults(save(name, renderPage(t, report))) {
			t.Errorf("%s: %s", name, fault)
		}
	}
}

// TestPictures checks pages that the command wrote, and saves them for the eye.
func TestPictures(t *testing.T) {
	if *picturesOf == "" {
		t.Skip("skipped: needs -pictures")
	}
	paths, err := filepath.Glob(*picturesOf)
	must(t, err)
	b := startBrowser(t)
	for _, path := range paths {
		path, err := filepath.Abs(path)
		must(t, err)
		for _, fault := range b.faults(path) {
			t.Errorf("%s: %s", path, fault)
		}
		save := func(suffix, method string, p params) {
			file := call[struct{ Data []byte }](b, method, p).Data
			must(t, os.WriteFile(strings.TrimSuffix(path, ".html")+suffix, file, 0o644))
		}
		for _, view := range []struct {
			name, scheme string
			width        int
		}{{"narrow", "dark", 390}, {"wide", "light", 1000}} {
			b.resize(view.width)
			b.do("Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": view.scheme}}})
			save("-"+view.name+".png", "Page.captureScreenshot", params{"captureBeyondViewport": true})
		}
		save(".pdf", "Page.printToPDF", nil)
	}
}
