// Command apirecord writes a module's exported API as a Go module of bare
// declarations. Unlike apidiff's own export data, that can be read in a review
// and by every later version of Go. An internal type is written in full under
// the name of its public alias, so moving a type behind one changes no record.
//
//	apirecord MODULE_FOLDER OUT_FOLDER
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: apirecord MODULE_FOLDER OUT_FOLDER")
	}
	if err := record(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func record(from, to string) error {
	// From source, since export data can drop the name of a blank result and leave a signature that does not parse.
	mode := packages.NeedName | packages.NeedTypes | packages.NeedSyntax | packages.NeedImports | packages.NeedModule
	loaded, err := packages.Load(&packages.Config{Dir: from, Mode: mode}, "./...")
	if err != nil {
		return err
	} else if len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return errors.New("the module does not build")
	}
	module := loaded[0].Module
	public := publicPackages(loaded)
	aliases := findAliases(public)
	for _, p := range public {
		source, err := declarations(p.Types, aliases)
		if err != nil {
			return fmt.Errorf("%s: %w", p.PkgPath, err)
		}
		folder := filepath.Join(to, strings.TrimPrefix(p.PkgPath, module.Path))
		if err := errors.Join(os.MkdirAll(folder, 0o777), os.WriteFile(filepath.Join(folder, "api.go"), source, 0o666)); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(to, "go.mod"), fmt.Appendf(nil, "module %s\n\ngo %s\n", module.Path, module.GoVersion), 0o666)
}

// publicPackages returns those that another module can import, each after its own imports.
func publicPackages(loaded []*packages.Package) []*packages.Package {
	var public []*packages.Package
	for p := range packages.Postorder(loaded) {
		if slices.Contains(loaded, p) && len(p.Syntax) > 0 && p.Name != "main" && !isInternal(p.PkgPath) {
			public = append(public, p)
		}
	}
	return public
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }
