package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var (
	shellBlock     = regexp.MustCompile("(?ms)^ *```sh *\n(.*?)^ *```")
	textBlock      = regexp.MustCompile("(?ms)^```text\n(.*?)^```")
	outsideProgram = regexp.MustCompile(`(?m)(?:^|[|(;&]) *(ffmpeg|sox|jq|parallel|python3) `)
)

// TestDocs runs the sh blocks of each page, in order and in one shell, in a
// folder that holds the example data both at its top and under examples/data.
func TestDocs(t *testing.T) {
	needProgram(t, "bash")
	pages, _ := filepath.Glob("../../docs/*.md")
	readme, _ := filepath.Glob("../../README.md")
	if len(pages) == 0 {
		t.Fatal("found no pages")
	}
	for _, page := range append(readme, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			runPage(t, page)
		})
	}
}

func runPage(t *testing.T, page string) {
	text := strings.ReplaceAll(string(readFile(t, page)), "\r\n", "\n")
	script := "set -e -o pipefail\n"
	for _, at := range shellBlock.FindAllStringSubmatchIndex(text, -1) {
		line := 1 + strings.Count(text[:at[2]], "\n")
		script += fmt.Sprintf("echo '--- the block at line %d'\n%s", line, text[at[2]:at[3]])
	}
	script = strings.NewReplacer("go run ./cmd/ogstune", "ogstune", " ./ogstune ", " ogstune ", "\n./ogstune ", "\nogstune ").Replace(script)
	for _, match := range outsideProgram.FindAllStringSubmatch(script, -1) {
		needProgram(t, match[1])
	}

	scratch := t.TempDir()
	work := filepath.Join(scratch, "work")
	check(t, os.CopyFS(work, os.DirFS(exampleData)))
	check(t, os.CopyFS(filepath.Join(work, "examples", "data"), os.DirFS(exampleData)))
	shell := exec.CommandContext(t.Context(), "bash", "-c", script)
	shell.Dir = work
	shell.Env = append(os.Environ(), "HOME="+scratch, "XDG_CACHE_HOME="+scratch, "LocalAppData="+scratch)
	output, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output[max(0, strings.LastIndex(string(output), "--- the block")):])
	}
	if filepath.Base(page) != "tutorial.md" {
		return
	}
	for _, shown := range textBlock.FindAllStringSubmatch(text, -1) {
		if !strings.Contains(string(output), shown[1]) {
			t.Errorf("the tutorial shows\n%s\nbut its commands print\n%s", shown[1], output)
		}
	}
}

// The README's first command is followed by all that it prints.
func TestReadmeShowsTheRealOutput(t *testing.T) {
	readme := strings.ReplaceAll(string(readFile(t, "../../README.md")), "\r\n", "\n")
	sample := regexp.MustCompile("(?s)go run ./cmd/ogstune ([^\n]*)\n```\\s*```text\n(.*?)```").FindStringSubmatch(readme)
	if sample == nil {
		t.Fatal("found no sample output")
	}
	data, err := filepath.Abs(exampleData)
	check(t, err)
	inScratchFolder(t)
	check(t, os.CopyFS(filepath.Join("examples", "data"), os.DirFS(data)))
	if got := mustRun(t, strings.Fields(sample[1])...).stdout; got != sample[2] {
		t.Errorf("the README shows\n%s\nbut the command prints\n%s", sample[2], got)
	}
}

func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, sub := range cmd.Commands() {
		eachCommand(sub, visit)
	}
}

func TestManualNamesEveryFlag(t *testing.T) {
	manual := string(readFile(t, "../../docs/cli.md"))
	eachCommand(newRootCommand(&app{}), func(cmd *cobra.Command) {
		if strings.HasPrefix(cmd.CommandPath(), "ogstune table") {
			return // it has a page of its own
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden && !regexp.MustCompile("--"+f.Name+"[` =]").MatchString(manual) {
				t.Errorf("docs/cli.md lacks --%s of %s", f.Name, cmd.CommandPath())
			}
		})
	})
}

func TestHelpFits80Columns(t *testing.T) {
	eachCommand(newRootCommand(&app{}), func(cmd *cobra.Command) {
		checkWidth(t, mustRun(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...).stdout)
	})
}
