//go:build (!unix || aix) && !windows

package atomicfile

import "os"

func isHeldByAnother(*os.File) bool { return false }
