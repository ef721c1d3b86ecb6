package htmlreport

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"
)

// browser drives Chromium over its debugging pipe, which carries JSON messages
// that each end in a zero byte. It opens no port.
type browser struct {
	t       *testing.T
	to      *os.File
	from    *bufio.Reader
	session string
	lastID  int
	events  []message
}

type message struct {
	ID      int             `json:"id,omitempty"`
	Session string          `json:"sessionId,omitempty"`
	Method  string          `json:"method,omitempty"`
	Params  json.RawMessage `json:"params,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   json.RawMessage `json:"error,omitempty"`
}

type params map[string]any

func startBrowser(t *testing.T) *browser {
	t.Helper()
	var program string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && program == "" {
			program = path
		}
	}
	if program == "" || runtime.GOOS == "windows" {
		t.Skip("skipped: needs chromium on PATH, and pipes that it can inherit")
	}
	cmd := exec.Command(program, "--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--hide-scrollbars",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="+t.TempDir())
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	itsInput, to, err := os.Pipe()
	must(t, err)
	from, itsOutput, err := os.Pipe()
	must(t, err)
	cmd.ExtraFiles = []*os.File{itsInput, itsOutput}
	must(t, cmd.Start())
	itsInput.Close()
	itsOutput.Close()
	t.Cleanup(func() {
		to.Close() // which tells it to quit
		defer time.AfterFunc(20*time.Second, func() { cmd.Process.Kill() }).Stop()
		cmd.Wait()
		from.Close()
	})
	must(t, from.SetReadDeadline(time.Now().Add(5*time.Minute)))

	b := &browser{t: t, to: to, from: bufio.NewReader(from)}
	target := call[struct{ TargetID string }](b, "Target.createTarget", params{"url": "about:blank"})
	b.session = call[struct{ SessionID string }](b, "Target.attachToTarget", params{"targetId": target.TargetID, "flatten": true}).SessionID
	for _, domain := range []string{"Page", "Network", "Log", "Runtime"} {
		b.do(domain+".enable", nil)
	}
	return b
}

func (b *browser) receive() message {
	b.t.Helper()
	text, err := b.from.ReadBytes(0)
	must(b.t, err)
	var m message
	must(b.t, json.Unmarshal(text[:len(text)-1], &m))
	if m.ID == 0 {
		b.events = append(b.events, m)
	}
	return m
}

func call[Result any](b *browser, method string, p params) (result Result) {
	b.t.Helper()
	b.lastID++
	request := message{ID: b.lastID, Session: b.session, Method: method}
	if p != nil {
		request.Params, _ = json.Marshal(p)
	}
	text, err := json.Marshal(request)
	must(b.t, err)
	_, err = b.to.Write(append(text, 0))
	must(b.t, err)
	for {
		if m := b.receive(); m.ID == b.lastID {
			if m.Error != nil {
				b.t.Fatalf("%s: %s", method, m.Error)
			}
			must(b.t, json.Unmarshal(m.Result, &result))
			return result
		}
	}
}

func (b *browser) do(method string, p params) { call[struct{}](b, method, p) }

// open loads a page, and starts a new record of events.
func (b *browser) open(url string) {
	b.events = nil
	b.do("Page.navigate", params{"url": url})
	for seen := 0; ; seen++ {
		for seen == len(b.events) {
			b.receive()
		}
		if b.events[seen].Method == "Page.loadEventFired" {
			return
		}
	}
}

func (b *browser) resize(width int) {
	b.do("Emulation.setDeviceMetricsOverride", params{"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false})
}

func evaluate[Value any](b *browser, script string) Value {
	b.t.Helper()
	reply := call[struct {
		Result           struct{ Value Value }
		ExceptionDetails json.RawMessage
	}](b, "Runtime.evaluate", params{"expression": script, "awaitPromise": true, "returnByValue": true})
	if reply.ExceptionDetails != nil {
		b.t.Fatalf("%s", reply.ExceptionDetails)
	}
	return reply.Result.Value
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
