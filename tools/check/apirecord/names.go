package main

import (
	"errors"
	"fmt"
	"go/types"
	"regexp"

	"golang.org/x/tools/go/packages"
)

// aliases gives a type that users cannot name the public alias under which it is recorded.
type aliases map[*types.TypeName]*types.TypeName

// findAliases keeps the first alias of each type. Packages come after their imports, so the record has no import cycle.
func findAliases(public []*packages.Package) aliases {
	found := aliases{}
	for _, p := range public {
		scope := p.Types.Scope()
		for _, name := range scope.Names() {
			alias, ok := scope.Lookup(name).(*types.TypeName)
			if !ok || isHidden(alias) {
				continue
			}
			named, ok := types.Unalias(alias.Type()).(*types.Named)
			if ok && isHidden(named.Obj()) && found[named.Obj()] == nil && !isInstance(alias, named) {
				found[named.Obj()] = alias
			}
		}
	}
	return found
}

// isInstance reports whether alias fixes type arguments of named, and so cannot stand for all its uses.
func isInstance(alias *types.TypeName, named *types.Named) bool {
	return alias.Type().(*types.Alias).TypeParams().Len() != named.TypeArgs().Len()
}

func isHidden(name *types.TypeName) bool {
	return name.Pkg() != nil && (!name.Exported() || isInternal(name.Pkg().Path()))
}

var markedName = regexp.MustCompile(`«(.*?)»\.([\pL\pN_]+)`)

// spell writes t with public names only. TypeString can rename a package but not a type, so each name is marked
// with its package's path and then replaced.
func (p *printer) spell(t types.Type) string {
	byPath := map[string]*types.Package{}
	marked := types.TypeString(t, func(pkg *types.Package) string {
		byPath[pkg.Path()] = pkg
		return "«" + pkg.Path() + "»"
	})
	return markedName.ReplaceAllStringFunc(marked, func(match string) string {
		parts := markedName.FindStringSubmatch(match)
		return p.publicName(byPath[parts[1]].Scope().Lookup(parts[2]).(*types.TypeName))
	})
}

func (p *printer) publicName(name *types.TypeName) string {
	switch {
	case !isHidden(name):
	case name.IsAlias():
		return p.spell(types.Unalias(name.Type()))
	case p.aliases[name] != nil:
		name = p.aliases[name]
	default:
		p.err = errors.Join(p.err, fmt.Errorf("the API exposes %s, which has no public name", name.Type()))
	}
	if name.Pkg() == p.pkg {
		return name.Name()
	}
	p.imports[name.Pkg().Path()] = true
	return name.Pkg().Name() + "." + name.Name()
}
