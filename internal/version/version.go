// Package version names the running build.
package version

import (
	"runtime/debug"
	"strings"
)

// release is set by the linker in release builds.
var release string

// String returns the release's number, else the module version that Go
// recorded, else "devel".
func String() string {
	if release != "" {
		return release
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(build.Deps, &build.Main) {
			if module.Path == "github.com/traceq/traceq" && strings.HasPrefix(module.Version, "v") {
				return module.Version[1:]
			}
		}
	}
	return "devel"
}
