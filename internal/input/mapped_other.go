//go:build !unix

package input

import "os"

func mapFile(*os.File, int64, int) ([]byte, bool) { return nil, false }

func unmapFile([]byte) {}
