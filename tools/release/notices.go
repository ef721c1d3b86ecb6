package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// component is a module, or Go itself, with the folders of its linked packages.
type component struct {
	path, version, dir string
	packageDirs        []string
}

var (
	noticeFile   = regexp.MustCompile(`(?i)^((un)?licen[sc]e|copying|notice|patents|authors)([-_.].*)?$`)
	noticeFolder = regexp.MustCompile(`(?i)^(third_party_)?licen[sc]es$`)
	licence      = regexp.MustCompile(`(?i)licen[sc]e|copying`)
)

// goFontsLicence is in a file that no rule above would find, under package gofont's folder.
const goFontsLicence = "ttfs/README"

// credits are the sentences that a module's licence asks a distributor to print.
var credits = map[string]string{
	"github.com/golang/freetype": "Portions of this software are based on the work of the FreeType Team (www.freetype.org).\n" +
		"They are used under the FreeType License, not the GPL.",
}

// notices returns the licences of all that is linked into one target's binary.
func (b *builder) notices(ctx context.Context, system, arch string) ([]byte, error) {
	components, err := b.components(ctx, system, arch)
	if err != nil {
		return nil, err
	}
	text := bytes.NewBufferString("ogstune contains the following software and fonts by others.\n")
	for _, c := range components {
		if err := c.writeNotices(text); err != nil {
			return nil, err
		}
	}
	return text.Bytes(), nil
}

func (b *builder) components(ctx context.Context, system, arch string) ([]*component, error) {
	listing, err := b.command(ctx, goEnv(system, arch), "go", "list", "-deps", "-json=Dir,Module", mainPackage)
	if err != nil {
		return nil, err
	}
	modules := map[string]*component{}
	for decoder := json.NewDecoder(bytes.NewReader(listing)); decoder.More(); {
		var pkg struct {
			Dir    string
			Module *struct {
				Path, Version, Dir string
				Main               bool
			}
		}
		if err := decoder.Decode(&pkg); err != nil {
			return nil, err
		}
		if m := pkg.Module; m != nil && !m.Main {
			if modules[m.Path] == nil {
				modules[m.Path] = &component{path: m.Path, version: m.Version, dir: m.Dir}
			}
			modules[m.Path].packageDirs = append(modules[m.Path].packageDirs, pkg.Dir)
		}
	}

	env, err := b.command(ctx, nil, "go", "env", "-json", "GOROOT", "GOVERSION")
	if err != nil {
		return nil, err
	}
	var toolchain struct{ GOROOT, GOVERSION string }
	if err := json.Unmarshal(env, &toolchain); err != nil {
		return nil, err
	}
	components := []*component{{path: "The Go standard library and runtime", version: toolchain.GOVERSION, dir: toolchain.GOROOT}}
	for _, path := range slices.Sorted(maps.Keys(modules)) {
		components = append(components, modules[path])
	}
	return components, nil
}

func (c *component) writeNotices(text *bytes.Buffer) error {
	names, err := c.noticeFiles()
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(names, licence.MatchString) {
		return fmt.Errorf("found no licence for %s in %s", c.path, c.dir)
	}
	fmt.Fprintf(text, "\n%s\n%s %s\n%[1]s\n", strings.Repeat("=", 78), c.path, c.version)
	if credit, ok := credits[c.path]; ok {
		fmt.Fprintf(text, "\n%s\n", credit)
	}
	for _, name := range names {
		content, err := os.ReadFile(filepath.Join(c.dir, name))
		if err != nil {
			return err
		}
		fmt.Fprintf(text, "\n--- %s ---\n\n%s\n", filepath.ToSlash(name), bytes.TrimRight(content, " \r\n"))
	}
	return nil
}

// noticeFiles returns the notices in each linked package's folder and those above
// it, as paths inside the component.
func (c *component) noticeFiles() ([]string, error) {
	folders := map[string]bool{".": true}
	for _, dir := range c.packageDirs {
		folder, err := filepath.Rel(c.dir, dir)
		if err != nil {
			return nil, err
		}
		for ; !folders[folder]; folder = filepath.Dir(folder) {
			folders[folder] = true
		}
	}
	var names []string
	for folder := range folders {
		entries, err := os.ReadDir(filepath.Join(c.dir, folder))
		if err != nil {
			return nil, err
		}
		if filepath.Base(folder) == "gofont" {
			names = append(names, filepath.Join(folder, goFontsLicence))
		}
		for _, entry := range entries {
			name := filepath.Join(folder, entry.Name())
			switch {
			case entry.IsDir() && noticeFolder.MatchString(entry.Name()):
				inside, err := os.ReadDir(filepath.Join(c.dir, name))
				if err != nil {
					return nil, err
				}
				for _, entry := range inside {
					names = append(names, filepath.Join(name, entry.Name()))
				}
			case !entry.IsDir() && noticeFile.MatchString(entry.Name()) && filepath.Ext(name) != ".go":
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return names, nil
}
